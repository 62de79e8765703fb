// Node's own channel to a child copies each message whole, and takes none over 2 GiB. Tables and
// model files can be larger, so here typed arrays follow their message as raw bytes.
import assert from "node:assert";
import type { Duplex } from "node:stream";
import { DefaultDeserializer, DefaultSerializer } from "node:v8";

const PIECE_BYTES = 2 ** 24;

const ARRAY_TYPES = [
  Uint8Array,
  Uint16Array,
  Uint32Array,
  Int8Array,
  Int16Array,
  Int32Array,
  Float32Array,
  Float64Array,
];

/** Writes each typed array's type and size, and collects its bytes. */
class Packer extends DefaultSerializer {
  readonly arrays: Uint8Array[] = [];

  _writeHostObject(array: NodeJS.TypedArray): void {
    const { buffer, byteOffset, byteLength } = array;
    this.writeUint32(ARRAY_TYPES.findIndex((type) => array instanceof type));
    this.writeUint32(Number(buffer instanceof SharedArrayBuffer));
    this.writeDouble(byteLength);
    this.arrays.push(new Uint8Array(buffer, byteOffset, byteLength));
  }
}

/** Makes each typed array empty, and collects those that are to be filled. */
class Unpacker extends DefaultDeserializer {
  readonly arrays: Uint8Array[] = [];

  _readHostObject(): NodeJS.TypedArray {
    const type = ARRAY_TYPES[this.readUint32()];
    assert(type, "Every typed array that is sent has a listed type");
    const memory = this.readUint32() ? SharedArrayBuffer : ArrayBuffer;
    const buffer = new memory(this.readDouble()) as ArrayBuffer;
    this.arrays.push(new Uint8Array(buffer));
    return new type(buffer);
  }
}

/** Messages between two of our processes. An array that threads shared on one side can be shared on the other. */
export class Channel<Sent, Received> {
  private readonly chunks: AsyncIterator<Buffer, undefined>;
  private unread: Uint8Array = new Uint8Array();
  private written: Promise<unknown> = Promise.resolve();

  constructor(private readonly stream: Duplex) {
    // Whoever sends or receives learns of a failure.
    stream.on("error", () => undefined);
    this.chunks = stream[Symbol.asyncIterator]();
  }

  /** Messages arrive in the order of these calls. */
  send(message: Sent): Promise<void> {
    const packer = new Packer();
    packer.writeHeader();
    packer.writeValue(message);
    const body = packer.releaseBuffer();
    const size = new Uint8Array(Float64Array.of(body.length).buffer);
    const sent = this.written.then(async () => {
      for (const bytes of [size, body, ...packer.arrays]) {
        await this.write(bytes);
      }
    });
    this.written = sent;
    return sent;
  }

  /** One call at a time. Rejects once the other side is gone. */
  async receive(): Promise<Received> {
    const size = new Float64Array(1);
    await this.fill(new Uint8Array(size.buffer));
    const body = new Uint8Array(size[0] ?? 0);
    await this.fill(body);
    const unpacker = new Unpacker(body);
    unpacker.readHeader();
    const message = unpacker.readValue() as Received;
    for (const array of unpacker.arrays) await this.fill(array);
    return message;
  }

  private async write(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      await new Promise<void>((resolve, reject) =>
        this.stream.write(bytes.subarray(at, at + PIECE_BYTES), (error) =>
          error ? reject(error) : resolve(),
        ),
      );
    }
  }

  private async fill(target: Uint8Array): Promise<void> {
    let filled = 0;
    while (filled < target.length) {
      if (this.unread.length === 0) {
        const { value } = await this.chunks.next();
        if (!value) throw new Error("The pipe was closed");
        this.unread = value;
      }
      const piece = this.unread.subarray(0, target.length - filled);
      target.set(piece, filled);
      filled += piece.length;
      this.unread = this.unread.subarray(piece.length);
    }
  }
}
