import { decompress as unzstd } from "fzstd";
import kafkajs from "kafkajs";
import * as lz4 from "lz4js";
import * as snappy from "snappyjs";

/** Java's clients put this before their Snappy blocks, with two version numbers, and a length before each block. */
const JAVA_SNAPPY = Buffer.from("\x82SNAPPY\0", "latin1");
const JAVA_HEADER_BYTES = 16;

export function unsnappy(bytes: Buffer): Buffer {
  if (!JAVA_SNAPPY.equals(bytes.subarray(0, JAVA_SNAPPY.length))) {
    return snappy.uncompress(bytes);
  }
  const blocks: Buffer[] = [];
  for (let at = JAVA_HEADER_BYTES; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(snappy.uncompress(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/** A topic's producers choose its compression, and KafkaJS itself reads only gzip. */
export function addDecompressors(): void {
  const { CompressionCodecs: codecs, CompressionTypes: types } = kafkajs;
  const reader = (decompress: (bytes: Buffer) => Uint8Array) => () => ({
    decompress: (bytes: Buffer) =>
      Promise.resolve(Buffer.from(decompress(bytes))),
  });
  codecs[types.Snappy] = reader(unsnappy);
  codecs[types.LZ4] = reader(lz4.decompress);
  codecs[types.ZSTD] = reader(unzstd);
}
