import { setTimeout as sleep } from "node:timers/promises";
import type { Fleet } from "@gridfold/planning";
import {
  nameTrainers,
  WAITING,
  type CheckedConfig,
  type TrainerOffer,
  type TrainerRef,
} from "@gridfold/spec";
import type { Database } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";
import { trainersOfQueue } from "./routes.js";

const STARTING = { patienceMs: 60_000, pauseMs: 50 };

async function readOffers(db: Database): Promise<Fleet> {
  const workers = await db.$queryRaw<{ trainers: TrainerOffer[] }[]>`
    SELECT trainers FROM workers WHERE expires_at > now() ORDER BY started_at DESC, id`;
  return workers.map(({ trainers }) => trainers);
}

/**
 * A worker that has just started, or seen its code change, needs a moment to say which version it has. This waits for
 * the `newest` worker that has each of the trainers, or for `any`.
 */
export async function awaitOffers(
  db: Database,
  names: string[],
  which: "newest" | "any",
): Promise<Fleet> {
  if (names.length === 0) return [];
  const deadline = performance.now() + STARTING.patienceMs;
  for (;;) {
    const fleet = await readOffers(db);
    const isAwaited = (name: string) => {
      const statuses = fleet
        .flat()
        .filter((offer) => offer.name === name && offer.status !== "broken")
        .map(({ status }) => status);
      return (
        statuses[0] === "starting" &&
        (which === "newest" || !statuses.includes("ready"))
      );
    };
    if (!names.some(isAwaited) || performance.now() > deadline) return fleet;
    await sleep(STARTING.pauseMs);
  }
}

export function offersFor(db: Database, { models }: CheckedConfig) {
  const entries = models === "auto" ? [] : models;
  const names = entries.flatMap(({ trainer }) => trainer ?? []);
  return awaitOffers(db, names, "newest");
}

export function hasVersions(
  offers: TrainerOffer[],
  wanted: Pick<TrainerRef, "name" | "version">[],
): boolean {
  return wanted.every(({ name, version }) =>
    offers.some(
      (offer) =>
        offer.name === name && "version" in offer && offer.version === version,
    ),
  );
}

function explainWait(queue: string, fleet: Fleet): string[] {
  const wanted = trainersOfQueue(queue);
  if (fleet.some((offers) => hasVersions(offers, wanted))) return [];
  const others = fleet
    .flat()
    .filter((offer) => wanted.some(({ name }) => name === offer.name));
  if (others.some(({ status }) => status === "starting")) return [];
  const broken = others.find((offer) => offer.status === "broken");
  const lacks = `${WAITING} ${nameTrainers(wanted)}`;
  if (broken) return [`${lacks} in working order. ${broken.error}`];
  if (others.length === 0 || hasVersions(others, wanted)) return [`${lacks}.`];
  return [
    `${lacks} in the version that this experiment began with. ` +
      "Bring that code back, or cancel the experiment and run it again.",
  ];
}

/** For tasks that no running worker can take. */
export async function warnOfWaiting(
  db: Database,
  { id, plan }: StoredExperiment,
): Promise<string[]> {
  if (!plan.trainers) return [];
  const owed = await db.$queryRaw<{ name: string }[]>`
    SELECT name FROM trainer_queues WHERE EXISTS (
      SELECT FROM tasks WHERE queue = name AND status IN ('pending', 'running') AND experiment_id = ${id})
    ORDER BY name`;
  if (owed.length === 0) return [];
  const fleet = await readOffers(db);
  return owed.flatMap(({ name }) => explainWait(name, fleet));
}
