import assert from "node:assert";
import {
  problemOf,
  traceSources,
  type Column,
  type Design,
  type ExperimentConfig,
  type Problem,
  type Table,
} from "@gridfold/spec";
import { columnOf, derive, numbersOf } from "../features/derive.js";
import type { Reads, RowTies, TrainingData } from "../features/training.js";
import { indexClasses } from "../problem/labels.js";
import type { Split } from "../validation/blocks.js";
import { keepCopiesTogether } from "../validation/copies.js";
import { oneStratum } from "../validation/layout.js";
import { callClasses, withinBounds, type Outcome } from "../problem/outcome.js";
import { callByOthers } from "../problem/threshold.js";
import { pick } from "../numeric/statistics.js";
import { Partition } from "../validation/partition.js";
import {
  indexQuantiles,
  indexValues,
  withGroupsOfClass,
  withPositives,
  type IndexedStrata,
} from "../validation/strata.js";

export type StudySettings = Pick<
  ExperimentConfig,
  "seed" | "scaling" | "validation"
> &
  Partial<
    Pick<
      ExperimentConfig,
      "search" | "metric" | "classWeight" | "threshold" | "models"
    >
  >;

function positionNames({ position }: Design): string[] {
  assert(position, "The dataset is not station data");
  return [position.latitude, position.longitude, position.time];
}

/** The dataset's own columns that a study reads, and the derivations that it needs. */
export function sourcesOf(design: Design, { forecasting = false } = {}) {
  const { target, features, selection, coordinates } = design;
  // The fold column is always required, and so is the position when a kernel reads it.
  const names = [
    target,
    ...features.map((feature) => feature.name),
    ...selection.required,
    ...(design.weight === undefined ? [] : [design.weight]),
    ...(coordinates ? [coordinates.latitude, coordinates.longitude] : []),
  ];
  return traceSources(
    forecasting ? [...names, ...positionNames(design)] : names,
    selection.derived,
  );
}

/** An experiment's rows in memory, assigned to blocks. A thread keeps one between tasks. */
export class Study implements TrainingData {
  readonly table: Table;
  readonly problem: Problem;
  readonly target: Float64Array;
  readonly weights: Float64Array | undefined;
  private readonly partitions: Partition[] = [];
  private indexed: IndexedStrata | undefined;
  private readonly gaps = new Map<Column, boolean>();

  /** `table` holds the selected rows of the columns that `sourcesOf` names. */
  constructor(
    table: Table,
    readonly design: Design,
    readonly settings: StudySettings,
  ) {
    this.table = derive(table, sourcesOf(design).derived);
    this.problem = problemOf(design);
    this.weights =
      design.weight === undefined
        ? undefined
        : numbersOf(this.table, design.weight);
    this.target = design.classes
      ? indexClasses(columnOf(this.table, design.target), this.problem)
      : numbersOf(this.table, design.target);
  }

  /** The rows by their value in the fold column, or by their target, if the method reads either. */
  private stratify(): IndexedStrata | undefined {
    const { table, design, target } = this;
    const { validation } = this.settings;
    if (design.foldColumn !== null) {
      return indexValues(columnOf(table, design.foldColumn));
    }
    if (validation.method !== "stratified") return undefined;
    return design.classes
      ? indexValues({ name: design.target, type: "number", values: target })
      : indexQuantiles(target, validation);
  }

  /** What the rows are dealt by, if by more than their number. */
  get strata(): IndexedStrata | undefined {
    if (this.indexed) return this.indexed;
    const { table } = this;
    const { validation } = this.settings;
    let strata = this.stratify();
    if (validation.keepCopiesTogether) {
      strata ??= {
        ...oneStratum(table.rowCount),
        indexOfRow: new Uint8Array(table.rowCount),
      };
      strata = keepCopiesTogether(validation, this.inputColumns(), strata);
    }
    this.indexed = strata && this.withClasses(strata);
    return this.indexed;
  }

  get ties(): RowTies | undefined {
    const { method, keepCopiesTogether } = this.settings.validation;
    const isTied = method === "group" || method === "time";
    if (!isTied && !keepCopiesTogether) return undefined;
    const indexOfRow = isTied
      ? this.strata?.indexOfRow
      : this.strata?.originals;
    return (
      indexOfRow && { by: method === "time" ? "time" : "group", indexOfRow }
    );
  }

  /** Adds what a layout must know to give every fold each class. */
  private withClasses(strata: IndexedStrata): IndexedStrata {
    const { problem, design, target } = this;
    const { method } = this.settings.validation;
    if (problem.kind === "multiclass") {
      return method === "group"
        ? withGroupsOfClass(strata, target, problem.classes.length)
        : { ...strata, areManyClasses: method === "stratified" };
    }
    // Engine 1 assigned groups without regard to their classes.
    const spreads =
      problem.kind === "binary" && method === "group" && design.engine !== 1;
    return spreads ? withPositives(strata, target) : strata;
  }

  /** Made when first needed, which for a forecast is never. */
  get partition(): Partition {
    return this.partitionOf(0);
  }

  /** Over all repeats. */
  get foldCount(): number {
    return (
      this.partition.layout.folds.length *
      (this.settings.validation.repeats ?? 1)
    );
  }

  /** Folds are numbered through the repeats, each of which has its own partition. */
  foldAt(fold: number): { partition: Partition; split: Split } {
    const { length } = this.partition.layout.folds;
    const partition = this.partitionOf(Math.floor(fold / length));
    return { partition, split: partition.layout.folds[fold % length] };
  }

  private partitionOf(repeat: number): Partition {
    const { validation, seed } = this.settings;
    return (this.partitions[repeat] ??= new Partition(
      validation,
      seed,
      this.table.rowCount,
      this.strata,
      repeat > 0 ? { number: repeat, first: this.partition } : undefined,
    ));
  }

  targetsOf(rows: Uint32Array): Float64Array {
    return pick(this.target, rows);
  }

  outcomeOf(rows: Uint32Array, predicted: Float64Array): Outcome {
    const { problem, weights } = this;
    const actual = this.targetsOf(rows);
    return {
      problem,
      actual,
      predicted,
      weights: weights && pick(weights, rows),
    };
  }

  /** Gives validation rows their classes by the config's threshold, if it has one. */
  withCalls(outcome: Outcome): Outcome {
    const { problem } = this;
    const { threshold, metric } = this.settings;
    if (threshold === undefined) return outcome;
    if (threshold !== "tuned") {
      const predicted = withinBounds(problem, outcome.predicted);
      return { ...outcome, called: callClasses(problem, predicted, threshold) };
    }
    assert(metric, "A threshold is tuned for a metric");
    return { ...outcome, called: callByOthers(outcome, metric) };
  }

  columns(reads: Reads): Column[] {
    const names =
      reads === "position"
        ? positionNames(this.design)
        : this.design.features.map(({ name }) => name);
    return names.map((name) => columnOf(this.table, name));
  }

  /** The dataset's own columns that any model predicts from. Rows that agree in them all are copies. */
  inputColumns({ withTarget = false } = {}): Column[] {
    const { target, features, position, selection } = this.design;
    // Only a kernel requires the whole position.
    const place = position ? positionNames(this.design) : [];
    const names = [
      ...(withTarget ? [target] : []),
      ...features.map(({ name }) => name),
      ...(place.every((name) => selection.required.includes(name))
        ? place
        : []),
    ];
    return traceSources(names, selection.derived).sources.map((name) =>
      columnOf(this.table, name),
    );
  }

  hasGaps(column: Column): boolean {
    const found =
      this.gaps.get(column) ??
      (column.type !== "text" && column.values.includes(NaN));
    this.gaps.set(column, found);
    return found;
  }
}
