import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Refusal, type DatasetView } from "@gridfold/spec";
import type { LocalDataset } from "../local-dataset.js";
import { ProgressBar } from "../output/progress.js";
import { noteLines } from "../output/terminal.js";
import type { Client } from "./client.js";

const POLL_MS = 200;
/** The part of the progress bar that sending fills. The server's import fills the rest. */
const SENDING_SHARE = 0.2;

async function* multipart(
  boundary: string,
  { options }: LocalDataset,
  parts: [part: string, file: string][],
  onSent: (bytes: number) => void,
): AsyncIterable<Uint8Array | string> {
  const heading = (disposition: string) =>
    `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`;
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
      onSent((sent += chunk.length));
    }
    yield "\r\n";
  }
  yield `--${boundary}--\r\n`;
}

/** Streams the files to the server, and shows progress until the dataset is ready. */
export async function uploadDataset(
  client: Client,
  local: LocalDataset,
): Promise<DatasetView> {
  const parts = local.files.map((file): [string, string] => ["file", file]);
  if (local.stations) parts.push(["stations", local.stations]);
  let total = 1;
  for (const [, file] of parts) total += (await stat(file)).size;

  const bar = new ProgressBar("Importing");
  try {
    const boundary = `gridfold-${randomUUID()}`;
    let dataset = await client.call<DatasetView>("/datasets?wait=0", () => ({
      method: "POST",
      headers: { "Content-Type": `multipart/form-data; boundary=${boundary}` },
      body: multipart(boundary, local, parts, (sent) =>
        bar.update((SENDING_SHARE * sent) / total, "uploading"),
      ),
    }));
    while (dataset.progress) {
      const { fraction, stage } = dataset.progress;
      bar.update(SENDING_SHARE + (1 - SENDING_SHARE) * fraction, stage);
      await sleep(POLL_MS);
      const { id } = dataset;
      dataset = await client
        .get<DatasetView>(`/datasets/${id}`)
        .catch(async (error: unknown) => {
          await client.undo(
            `/datasets/${id}`,
            "DELETE",
            "Abandoned the import.",
          );
          throw error;
        });
    }
    if (dataset.error !== null) throw new Refusal(dataset.error);
    return dataset;
  } finally {
    bar.close();
  }
}

/** Uploads on the way to some other work, passes on the import's warnings, and gives the id. */
export async function uploadForUse(
  client: Client,
  local: LocalDataset,
): Promise<string> {
  const { id, warnings } = await uploadDataset(client, local);
  for (const line of noteLines(warnings)) console.error(line);
  return id;
}
