import { Refusal, type DatasetView } from "@gridfold/spec";
import type { LocalDataset } from "../local-dataset.js";
import { ProgressBar } from "../output/progress.js";
import { noteLines } from "../output/terminal.js";
import type { Client } from "./client.js";

/** The part of the progress bar that sending fills. The server's import fills the rest. */
const SENDING_SHARE = 0.2;

/** Streams the files to the server, and shows progress until the dataset is ready. */
export async function uploadDataset(
  client: Client,
  local: LocalDataset,
): Promise<DatasetView> {
  const bar = new ProgressBar("Importing");
  try {
    const sent = await client.uploadDataset(local, (share) =>
      bar.update(SENDING_SHARE * share, "uploading"),
    );
    const { id } = sent;
    const dataset =
      sent.status !== "importing"
        ? sent
        : await client
            .waitForDataset(id, ({ progress }) => {
              if (progress) {
                bar.update(
                  SENDING_SHARE + (1 - SENDING_SHARE) * progress.fraction,
                  progress.stage,
                );
              }
            })
            .catch(async (error: unknown) => {
              await client.undo(
                `/datasets/${id}`,
                "DELETE",
                "Abandoned the import.",
              );
              throw error;
            });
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
