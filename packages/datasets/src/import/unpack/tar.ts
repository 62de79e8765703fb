import { Readable } from "node:stream";
import { extract } from "tar-stream";
import type { Member } from "./member.js";

/** The regular files of a tar archive. Links and devices are passed over. */
export async function* tarMembers(
  bytes: AsyncIterable<Buffer>,
): AsyncGenerator<Member> {
  const source = Readable.from(bytes, { objectMode: false });
  const archive = extract();
  source.on("error", (error) => archive.destroy(error));
  source.pipe(archive as unknown as NodeJS.WritableStream);
  try {
    for await (const entry of archive) {
      const { name, type } = entry.header;
      if (type === "file" || type === "contiguous-file") {
        yield { name, bytes: entry as AsyncIterable<Buffer> };
      }
      entry.resume();
    }
  } finally {
    source.destroy();
  }
}
