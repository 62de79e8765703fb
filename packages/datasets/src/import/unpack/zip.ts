import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import { refuseDamaged, refuseFile, type Part } from "../part.js";
import type { Member } from "./member.js";

const STORED = 0;
const DEFLATED = 8;

/** The files of a zip archive. A member is inflated only if its bytes are read. */
export async function* zipMembers(part: Part): AsyncGenerator<Member> {
  // Left to decode names itself, yauzl rejects those that would be unsafe as paths. Ours never are paths.
  const archive = await yauzl.openPromise(part.path, { decodeStrings: false });
  for await (const entry of archive.eachEntry()) {
    const name = yauzl.getFileNameLowLevel(
      entry.generalPurposeBitFlag,
      entry.fileNameRaw,
      entry.extraFields,
      false,
    );
    if (!name.endsWith("/")) {
      yield { name, bytes: inflate(archive, entry, part) };
    }
  }
}

async function* inflate(
  archive: yauzl.ZipFile,
  entry: yauzl.Entry,
  part: Part,
): AsyncGenerator<Buffer> {
  if (
    entry.isEncrypted() ||
    ![STORED, DEFLATED].includes(entry.compressionMethod)
  ) {
    throw refuseFile(
      part,
      "has a password or an unusual compression. Unpack it and upload its files.",
    );
  }
  let checksum = 0;
  const stream: AsyncIterable<Buffer> =
    await archive.openReadStreamPromise(entry);
  for await (const chunk of stream) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw refuseDamaged(part);
}

/** A workbook is a zip archive too, but one that must stay whole. */
export async function isWorkbook(part: Part): Promise<boolean> {
  for await (const { name } of zipMembers(part)) {
    if (name === "xl/workbook.xml") return true;
  }
  return false;
}
