import path from "node:path";
import { repeat, type Services } from "@gridfold/scheduler";
import { readDefinitions, TrainerSet } from "@gridfold/trainers";

/** Short, so that a config which is run right after an edit gets the new code. */
const REFRESH_MS = 200;
const SWEEP_MS = 30_000;

/** A process may take hundreds of megabytes, and more start as soon as there is work. */
const MOST_THREADS_AHEAD = 4;

/** Those of GRIDFOLD_TRAINERS, if it is set. A file that is wrong keeps the worker from starting. */
export async function openTrainers(
  { settings, log }: Services,
  { concurrency, isGuest }: { concurrency: number; isGuest: boolean },
  onChange: () => void,
): Promise<TrainerSet | undefined> {
  const { trainersFile, dataDir, memoryBytes } = settings;
  if (trainersFile === undefined) return undefined;
  const definitions = await readDefinitions(trainersFile);
  return new TrainerSet(definitions, path.join(dataDir, "trainers"), {
    memoryBytes,
    threadsAhead: Math.min(
      MOST_THREADS_AHEAD,
      concurrency / definitions.length,
    ),
    onChange(offer) {
      const trainer = offer.name;
      if (offer.status === "broken") {
        // A single command may not need this trainer, and is told why if it does.
        const level = isGuest ? "info" : "error";
        log[level]({ trainer, error: offer.error }, "trainer cannot start");
      } else if (offer.status === "ready") {
        log.info({ trainer, version: offer.version }, "trainer ready");
      }
      onChange();
    },
  });
}

/** Keeps them in step with their code, and their folder tidy. Returns the functions that stop that. */
export function keepTrainers(
  trainers: TrainerSet,
  onError: (error: unknown) => void,
): (() => void)[] {
  return [
    repeat(REFRESH_MS, () => Promise.resolve(trainers.refresh()), onError),
    repeat(SWEEP_MS, () => trainers.scratch.sweep(), onError),
  ];
}
