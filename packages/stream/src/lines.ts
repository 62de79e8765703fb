import { addAbortSignal, type Readable } from "node:stream";
import { limits } from "@gridfold/spec";
import type { Handler, Message } from "./message.js";

const [LINE_FEED, RETURN] = [10, 13];
const UTF16_MARKS = new Map([
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
]);

/** Windows PowerShell writes UTF-16, in which a line feed is not one byte. */
class Transcoder {
  isActive = false;

  constructor(private readonly encoding: string) {}

  async *withoutUtf16(input: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    let start = Buffer.alloc(0);
    let decode: ((chunk: Buffer) => Buffer) | undefined;
    for await (const chunk of input) {
      if (decode) yield decode(chunk);
      else if ((start = Buffer.concat([start, chunk])).length >= 2) {
        const encoding =
          UTF16_MARKS.get(start.toString("hex", 0, 2)) ?? this.encoding;
        this.isActive = encoding.startsWith("utf-16");
        const decoder = new TextDecoder(encoding);
        decode = (bytes) =>
          this.isActive
            ? Buffer.from(decoder.decode(bytes, { stream: true }))
            : bytes;
        yield decode(start);
      }
    }
    if (!decode) yield start;
  }
}

/** Cuts bytes into lines. Unlike `readline`, it does not keep the whole of an endless one. */
class LineCutter {
  private pieces: Buffer[] = [];
  private length = 0;
  private line = 1;
  private lastByte: number | undefined;

  constructor(private readonly transcoder: Transcoder) {}

  cut(chunk: Buffer): Message[] {
    const messages: Message[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] !== LINE_FEED && chunk[at] !== RETURN) continue;
      const isSecondHalf =
        chunk[at] === LINE_FEED && (chunk[at - 1] ?? this.lastByte) === RETURN;
      if (!isSecondHalf) {
        this.keep(chunk.subarray(start, at));
        messages.push(this.endLine());
      }
      start = at + 1;
    }
    this.keep(chunk.subarray(start));
    this.lastByte = chunk.at(-1) ?? this.lastByte;
    return messages;
  }

  /** The last line, if it had no line break. */
  finish(): Message[] {
    return this.length > 0 ? [this.endLine()] : [];
  }

  private endLine(): Message {
    const bytes = Buffer.concat(this.pieces);
    this.pieces = [];
    this.length = 0;
    return {
      bytes,
      place: { line: this.line++ },
      isTranscoded: this.transcoder.isActive,
      isBlank: bytes.every((byte) => byte === 32),
    };
  }

  private keep(piece: Buffer): void {
    if (this.length > limits.recordBytes) return;
    this.pieces.push(piece);
    this.length += piece.length;
  }
}

/** Hands over the lines as they come, and reads on only when they are dealt with. */
export async function readLines(
  input: Readable,
  encoding: string,
  handle: Handler,
  signal: AbortSignal,
): Promise<void> {
  const transcoder = new Transcoder(encoding);
  const cutter = new LineCutter(transcoder);
  try {
    for await (const chunk of transcoder.withoutUtf16(
      addAbortSignal(signal, input),
    )) {
      await handle(cutter.cut(chunk));
    }
    await handle(cutter.finish());
  } catch (error) {
    if (!(
      signal.aborted &&
      error instanceof Error &&
      error.name === "AbortError"
    )) {
      throw error;
    }
  }
}
