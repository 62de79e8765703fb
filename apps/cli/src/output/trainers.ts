import {
  describeTrainer,
  type TrainerOffer,
  type TrainerRef,
  type WorkerView,
} from "@gridfold/spec";
import { tableLines, textColumn } from "./table.js";
import { labelledLines, noteLines } from "./terminal.js";

export function trainerLines(trainers: TrainerRef[] = []): string[] {
  return trainers.flatMap((trainer) =>
    labelledLines("Trainer", describeTrainer(trainer)),
  );
}

export function versionText(offer: TrainerOffer): string {
  return offer.status === "ready" ? offer.version : offer.status;
}

/** Each worker's trainers, and why any of them cannot start. */
export function offerBlocks(workers: WorkerView[]): string[][] {
  const rows = workers.flatMap(({ id, trainers }) =>
    trainers.map((offer) => ({ id, offer })),
  );
  if (rows.length === 0) return [];
  const column = (title: string, cellOf: (row: (typeof rows)[0]) => string) =>
    textColumn(title, rows.map(cellOf));
  const errors = rows.flatMap(({ offer }) =>
    offer.status === "broken" ? offer.error : [],
  );
  return [
    tableLines([
      column("Worker", ({ id }) => id),
      column("Trainer", ({ offer }) => offer.name),
      column("Version", ({ offer }) => versionText(offer)),
      column("Library", ({ offer }) =>
        offer.status === "ready" ? offer.library : "",
      ),
    ]),
    noteLines([...new Set(errors)]),
  ];
}
