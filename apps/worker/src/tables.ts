import { loadTable } from "@gridfold/datasets";
import { sourcesOf } from "@gridfold/learn";
import {
  findReadyDataset,
  type ClaimedTask,
  type Services,
  type StoredExperiment,
} from "@gridfold/scheduler";
import type { Table } from "@gridfold/spec";

const IDLE_MS = 15_000;

interface Loaded {
  table: Promise<Table>;
  users: number;
  idleTimer?: NodeJS.Timeout;
}

/** The columns that a task reads. Tasks with the same key read the same table. */
export function tableOf({ experiment, kind }: ClaimedTask) {
  const { datasetId, plan } = experiment;
  const { sources } = sourcesOf(plan, { forecasting: kind === "forecast" });
  return { key: JSON.stringify([datasetId, plan.selection, sources]), sources };
}

/** Holds each experiment's columns once, in memory that all compute threads share. */
export class Tables {
  private readonly loaded = new Map<string, Loaded>();

  constructor(private readonly services: Services) {}

  async use<Result>(
    task: ClaimedTask,
    work: (table: Promise<Table>) => Promise<Result>,
  ): Promise<Result> {
    const { key, sources } = tableOf(task);
    const entry =
      this.loaded.get(key) ?? this.load(key, task.experiment, sources);
    clearTimeout(entry.idleTimer);
    entry.users++;
    try {
      return await work(entry.table);
    } finally {
      if (--entry.users === 0) {
        entry.idleTimer = setTimeout(
          () => this.drop(key, entry),
          IDLE_MS,
        ).unref();
      }
    }
  }

  private load(
    key: string,
    { datasetId, plan }: StoredExperiment,
    sources: string[],
  ): Loaded {
    // One idle table may stay, so that two experiments taking turns do not load at every turn.
    const idle = [...this.loaded].filter(([, other]) => other.users === 0);
    for (const [otherKey, other] of idle.slice(0, -1)) {
      this.drop(otherKey, other);
    }

    const { db, cache } = this.services;
    const table = findReadyDataset(db, datasetId)
      .then((dataset) => cache.open(dataset))
      .then((stored) => loadTable(stored, plan.selection, sources));
    const entry = { table, users: 0 };
    table.catch(() => this.drop(key, entry));
    this.loaded.set(key, entry);
    return entry;
  }

  private drop(key: string, entry: Loaded): void {
    clearTimeout(entry.idleTimer);
    if (this.loaded.get(key) === entry) this.loaded.delete(key);
  }
}
