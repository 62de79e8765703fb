import { problemOf } from "@gridfold/spec";
import { EventEmitter, once } from "node:events";
import { estimateMemory, isEnsemble } from "@gridfold/learn";
import { finishesWithin, type ClaimedTask } from "@gridfold/scheduler";
import { tableOf } from "./tables.js";

/** A refit also holds every row's prediction, and sorts them for its report. */
const REPORT_BYTES_PER_ROW = 24;

interface Need {
  /** Tasks with the same key share their table. */
  tableKey: string;
  tableBytes: number;
  ownBytes: number;
}

function needOf(task: ClaimedTask, copiesTable: boolean): Need {
  const { key, sources } = tableOf(task);
  const { rows, features, selection, shape: stored } = task.experiment.plan;
  // Plans of earlier versions have no shape.
  const shape = stored ?? {
    folds: 1,
    trainRows: rows.train,
    scoredRows: rows.test,
    refitRows: rows.train,
    features: features.length,
    oneHotColumns: features.length,
    problem: problemOf(task.experiment.plan),
  };

  const isRefit = task.folds.length === 0;
  const trainRows = task.kind === "refitAll" ? rows.used : rows.train;
  const fitted = isRefit
    ? { ...shape, trainRows, scoredRows: rows.test }
    : shape;
  const ensemble = task.candidates.find(isEnsemble);
  const tableBytes = 8 * rows.used * sources.length;
  return {
    tableKey: key,
    tableBytes,
    // Each thread derives its own columns.
    ownBytes:
      (copiesTable ? tableBytes : 0) +
      8 * rows.used * selection.derived.length +
      (isRefit ? REPORT_BYTES_PER_ROW * rows.used : 0) +
      estimateMemory(
        ensemble ? [ensemble] : task.candidates,
        ensemble ? shape : fitted,
      ),
  };
}

function totalOf(needs: Need[]): number {
  const tables = new Map(needs.map((need) => [need.tableKey, need.tableBytes]));
  return [...tables.values(), ...needs.map((need) => need.ownBytes)].reduce(
    (sum, bytes) => sum + bytes,
    0,
  );
}

/** Keeps the estimated memory of a worker's tasks within its budget. */
export class Memory {
  private readonly held = new Map<string, Need>();
  private readonly events = new EventEmitter().setMaxListeners(0);

  constructor(
    readonly budgetBytes: number,
    private readonly copiesTables: boolean,
  ) {}

  get reservedBytes(): number {
    return totalOf([...this.held.values()]);
  }

  /** A task that is alone is always let in: the estimate may be too high, and it must run somewhere. */
  reserve(task: ClaimedTask): boolean {
    const need = needOf(task, this.copiesTables);
    if (
      this.held.size > 0 &&
      totalOf([...this.held.values(), need]) > this.budgetBytes
    ) {
      return false;
    }
    this.held.set(task.id, need);
    return true;
  }

  free(taskId: string): void {
    if (this.held.delete(taskId)) this.events.emit("freed");
  }

  /** Whether any is freed within `ms`. */
  async isFreedWithin(ms: number): Promise<boolean> {
    const stop = new AbortController();
    const freed = once(this.events, "freed", { signal: stop.signal }).catch(
      () => undefined,
    );
    return (
      this.held.size === 0 ||
      finishesWithin(ms, freed).finally(() => stop.abort())
    );
  }
}
