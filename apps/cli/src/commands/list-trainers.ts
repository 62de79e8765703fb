import { setTimeout as sleep } from "node:timers/promises";
import { splitLog, type FleetView, type TrainerOffer } from "@gridfold/spec";
import type { Client } from "../client/client.js";
import { withClient } from "../client/connect.js";
import { tableLines, textColumn } from "../output/table.js";
import { printBlocks, printJson } from "../output/terminal.js";
import { versionText } from "../output/trainers.js";

const STARTING = { tries: 100, pauseMs: 200 };

type Listed = TrainerOffer & { workers: string[] };

/** One for each version. */
function gather({ items }: FleetView): Listed[] {
  const listed = new Map<string, Listed>();
  for (const { id, trainers } of items) {
    for (const offer of trainers) {
      const key = JSON.stringify(offer);
      const workers = [...(listed.get(key)?.workers ?? []), id];
      listed.set(key, { ...offer, workers });
    }
  }
  return [...listed.values()].sort((a, b) => a.name.localeCompare(b.name));
}

/** This command may itself have started the worker. */
async function readStarted(client: Client): Promise<Listed[]> {
  for (let tries = 1; ; tries++) {
    const listed = gather(await client.get<FleetView>("/workers"));
    const isStarting = listed.some(({ status }) => status === "starting");
    if (!isStarting || tries === STARTING.tries) return listed;
    await sleep(STARTING.pauseMs);
  }
}

function describe(offer: TrainerOffer): string {
  if (offer.status === "broken") return splitLog(offer.error).text;
  return offer.status === "ready" ? offer.library : "";
}

export function listTrainers({ url, json }: { url?: string; json?: boolean }) {
  return withClient(url, async (client) => {
    const listed = await readStarted(client);
    if (json) return printJson(listed);
    const column = (title: string, cellOf: (trainer: Listed) => string) =>
      textColumn(title, listed.map(cellOf));
    printBlocks(
      listed.length > 0
        ? tableLines([
            column("Trainer", ({ name }) => name),
            column("Version", versionText),
            column("Workers", ({ workers }) => String(workers.length)),
            column("Details", describe),
          ])
        : [
            "No running worker has a trainer. Start one with GRIDFOLD_TRAINERS set to a trainers file.",
          ],
    );
  });
}
