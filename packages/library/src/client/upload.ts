import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import path from "node:path";
import { quote, Refusal, type ImportOptions } from "@gridfold/spec";
import type { HttpRequest } from "./http.js";

/** Files on this machine that make one dataset. */
export interface Upload {
  files: string[];
  stations?: string | undefined;
  options?: ImportOptions;
}

/** Gives a maker of requests that stream the files. `onSent` is told the share that has gone. */
export async function prepareUpload(
  { files, stations, options = {} }: Upload,
  onSent: (share: number) => void,
): Promise<() => HttpRequest> {
  const parts = files.map((file): [string, string] => ["file", file]);
  if (stations) parts.push(["stations", stations]);
  let total = 1;
  for (const [, file] of parts) {
    const found = await stat(file).catch(() => undefined);
    if (!found || found.isDirectory()) {
      throw new Refusal(
        `There is no file ${quote(file)} to upload. Give the path of each file.`,
        "not-found",
      );
    }
    total += found.size;
  }

  const boundary = `gridfold-${randomUUID()}`;
  const heading = (disposition: string) =>
    `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`;
  async function* multipart(): AsyncIterable<Uint8Array | string> {
    yield `${heading('name="options"')}${JSON.stringify(options)}\r\n`;
    let sent = 0;
    for (const [part, file] of parts) {
      yield heading(
        `name="${part}"; filename="${path.basename(file).replace(/["\\\p{Cc}]/gu, "_")}"`,
      );
      const chunks: AsyncIterable<Buffer> = createReadStream(file, {
        highWaterMark: 2 ** 20,
      });
      for await (const chunk of chunks) {
        yield chunk;
        onSent((sent += chunk.length) / total);
      }
      yield "\r\n";
    }
    yield `--${boundary}--\r\n`;
  }
  return () => ({
    method: "POST",
    headers: { "Content-Type": `multipart/form-data; boundary=${boundary}` },
    body: multipart(),
  });
}
