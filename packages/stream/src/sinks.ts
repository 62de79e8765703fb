import type { FileHandle } from "node:fs/promises";
import type { Writable } from "node:stream";
import type { Reply, Sink } from "./message.js";

function joinLines(replies: Reply[]): string {
  return replies.map(({ text }) => `${text}\n`).join("");
}

/** Resolves when the operating system has the lines, so a slow reader holds the stream up. */
export function streamSink(output: Writable): Sink {
  return (replies) =>
    new Promise((resolve, reject) => {
      output.write(joinLines(replies), (error) =>
        error ? reject(error) : resolve(),
      );
    });
}

/** Resolves when the lines are on the disk. */
export async function fileSink(file: FileHandle): Promise<Sink> {
  const isOnDisk = (await file.stat()).isFile();
  return async (replies) => {
    await file.appendFile(joinLines(replies));
    if (isOnDisk) await file.datasync();
  };
}
