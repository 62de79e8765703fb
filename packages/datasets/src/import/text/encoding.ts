import { isUtf8 } from "node:buffer";
import type { ImportContext } from "../context.js";
import {
  readBytes,
  readChunks,
  refuseAt,
  refuseFile,
  type Part,
} from "../part.js";
import { readLines } from "./lines.js";

const HEAD_BYTES = 4096;
const CHECK_CHUNK_BYTES = 256 * 1024;

/** Text has next to no control bytes. Random bytes have 10% of them. */
const MOST_CONTROL_SHARE = 0.03;
const TEXT_CONTROLS = new Set(Buffer.from("\t\n\f\r\x1b"));

const BYTE_ORDER_MARKS = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
] as const;

/** Bytes, seen as Latin-1, that no Western text in Windows-1252 has. */
const UTF8_SEQUENCE =
  /[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|^\xef\xbb\xbf/;
const OTHER_ALPHABET = /[\x80-\xff]{4}/;

/**
 * The part as valid UTF-8: itself if it already is, or else a transcoded copy.
 * `otherwise` is the encoding of text that does not show its own.
 */
export async function asUtf8(
  part: Part,
  otherwise: string | undefined,
  context: ImportContext,
): Promise<Part> {
  const head = readBytes(part, HEAD_BYTES);
  const wide = wideEncodingOf(head);
  if (wide) return transcode(part, wide, context);
  if (looksBinary(head)) {
    throw refuseFile(
      part,
      "is not text, Parquet, an xlsx workbook, or a gzip, tar or zip archive of those.",
    );
  }
  if (isValidUtf8(part)) return part;
  return transcode(part, otherwise ?? assumeWestern(part, context), context);
}

/** A copy in UTF-8 with no byte-order mark. */
export async function transcode(
  part: Part,
  encoding: string,
  { scratch }: ImportContext,
): Promise<Part> {
  const { default: iconv } = await import("iconv-lite");
  const decoder = iconv.getDecoder(encoding);
  function* pieces(): Generator<string> {
    let heldBack = "";
    for (const chunk of readChunks(part)) {
      const text = heldBack + decoder.write(chunk);
      // The halves of a surrogate pair must be written together.
      const end = /[\ud800-\udbff]/.test(text.slice(-1)) ? -1 : text.length;
      heldBack = text.slice(end);
      yield text.slice(0, end);
    }
    yield heldBack + (decoder.end() ?? "");
  }
  return { ...part, path: scratch.write(pieces()) };
}

function wideEncodingOf(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // With no mark, UTF-16 shows in its digits and separators: every other byte is zero.
  const [even = 0, odd = 0] = [0, 1].map((side) => {
    const zeros = head.filter((byte, at) => byte === 0 && at % 2 === side);
    return zeros.length / (head.length / 2);
  });
  if (odd > 0.8 && even === 0) return "utf-16le";
  return even > 0.8 && odd === 0 ? "utf-16be" : undefined;
}

function looksBinary(head: Buffer): boolean {
  const controls = head.filter(
    (byte) => byte < 0x20 && !TEXT_CONTROLS.has(byte),
  );
  return controls.length > head.length * MOST_CONTROL_SHARE;
}

function isValidUtf8(part: Part): boolean {
  let heldBack = Buffer.alloc(0);
  for (const chunk of readChunks(part, CHECK_CHUNK_BYTES)) {
    const bytes =
      heldBack.length > 0 ? Buffer.concat([heldBack, chunk]) : chunk;
    // The last character may go on in the next chunk. It starts at most four bytes from the end.
    const tail = bytes.subarray(-4);
    const lead = tail.findLastIndex((byte) => byte >= 0xc0);
    const end = lead < 0 ? bytes.length : bytes.length - tail.length + lead;
    if (!isUtf8(bytes.subarray(0, end))) return false;
    heldBack = Buffer.from(bytes.subarray(end));
  }
  return isUtf8(heldBack);
}

/** No file says which code page it is in. The commonest is assumed unless the bytes speak against it. */
function assumeWestern(part: Part, { warnings }: ImportContext): string {
  for (const chunk of readChunks(part)) {
    const text = chunk.toString("latin1");
    if (UTF8_SEQUENCE.test(text) || OTHER_ALPHABET.test(text)) {
      throw refuseAt(
        part,
        `line ${firstInvalidLine(part)}`,
        "the text is not valid UTF-8, and the file does not look like Windows-1252. " +
          'Save it as UTF-8, or set the option "encoding", ' +
          'for example to "windows-1251" or "shift_jis". With "utf-8", invalid bytes are replaced.',
      );
    }
  }
  warnings.add(
    "encoding",
    `${part.label} is not UTF-8 and was read as Windows-1252. If its letters look wrong, set the option "encoding".`,
  );
  return "windows-1252";
}

function firstInvalidLine(part: Part): number {
  for (const { text, number } of readLines(part, "latin1")) {
    if (!isUtf8(Buffer.from(text, "latin1"))) return number;
  }
  throw new Error("Every line of an invalid file is valid");
}
