import assert from "node:assert";
import {
  traceSources,
  type Column,
  type Design,
  type ExperimentConfig,
  type Metrics,
  type Table,
} from "@gridfold/spec";
import { columnOf, derive, numbersOf } from "../features/derive.js";
import {
  encodeRows,
  learnEncoding,
  type Encoding,
  type Inputs,
} from "../features/encoding.js";
import { markPositives } from "../problem/labels.js";
import { remembered } from "../numeric/remembered.js";
import type { GrownTree } from "../trees/grower.js";
import type { Split } from "../validation/blocks.js";
import { keepCopiesTogether } from "../validation/copies.js";
import { oneStratum } from "../validation/layout.js";
import { measure, measureClasses } from "../problem/measure.js";
import { Partition, type RowSource } from "../validation/partition.js";
import {
  indexQuantiles,
  indexValues,
  withPositives,
  type IndexedStrata,
} from "../validation/strata.js";

export type StudySettings = Pick<
  ExperimentConfig,
  "seed" | "scaling" | "validation"
> &
  Partial<Pick<ExperimentConfig, "search">>;

/** What a model type predicts from: the features, or latitude, longitude and time. */
export type Reads = "features" | "position";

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
    ...(coordinates ? [coordinates.latitude, coordinates.longitude] : []),
  ];
  return traceSources(
    forecasting ? [...names, ...positionNames(design)] : names,
    selection.derived,
  );
}

/** An experiment's rows in memory, dealt into blocks. A thread keeps one between tasks. */
export class Study {
  readonly table: Table;
  /** For a classification, 1 for the positive class and 0 for the other. */
  readonly target: Float64Array;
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
    this.target = design.classes
      ? markPositives(columnOf(this.table, design.target), design.classes)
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
    const { table, design, target } = this;
    const { validation } = this.settings;
    let strata = this.stratify();
    if (validation.keepCopiesTogether) {
      strata ??= {
        ...oneStratum(table.rowCount),
        indexOfRow: new Uint8Array(table.rowCount),
      };
      strata = keepCopiesTogether(validation, this.inputColumns(), strata);
    }
    // Engine 1 assigned groups without regard to their classes.
    const spreadsClasses =
      design.classes && validation.method === "group" && design.engine !== 1;
    this.indexed =
      strata && spreadsClasses ? withPositives(strata, target) : strata;
    return this.indexed;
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
    const { target } = this;
    const targets = new Float64Array(rows.length);
    for (let index = 0; index < rows.length; index++) {
      targets[index] = target[rows[index]];
    }
    return targets;
  }

  /** The metrics of this study's task. */
  measure(actual: Float64Array, predicted: Float64Array): Metrics {
    return (this.design.classes ? measureClasses : measure)(actual, predicted);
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

/** Rows to fit or score: their features and their targets. */
export interface Examples {
  inputs: Inputs;
  targets: Float64Array;
}

/** What whoever runs a fit can give it and hear from it. Neither changes a result. */
export interface Assistance {
  /** The first trees of its one shared fit, grown elsewhere. */
  grown?: GrownTree[];
  /** From 0 to 1 within each shared fit of trees. */
  onProgress?: (fraction: number) => void;
}

interface TrainingOptions {
  /** Whether later tasks will get this very object, so that what is made from it is worth keeping. */
  isReused?: boolean;
  /** A model that is kept may later meet gaps in any feature, so it needs every median. */
  kept: boolean;
  reads?: Reads;
  /** Whose blocks are meant, if not those of the study's partition. */
  source?: RowSource;
}

const learnedFrom = remembered<RowSource, Map<string, unknown>>(
  () => new Map(),
);

/** The rows that a model may learn from, and the encodings learned from them alone. */
export class TrainingSet implements Examples {
  /** For the task in hand. */
  assistance: Assistance = {};
  readonly isReused: boolean;
  readonly source: RowSource;
  readonly rows: Uint32Array;
  readonly columns: Column[];
  readonly encodings: Encoding[];
  readonly inputs: Inputs;
  readonly targets: Float64Array;

  constructor(
    readonly study: Study,
    readonly blocks: number[],
    {
      kept,
      reads = "features",
      source = study.partition,
      isReused = false,
    }: TrainingOptions,
  ) {
    const rows = source.rowsOf(blocks);
    // A position is never made up: a row to predict that lacks one is refused.
    const imputes = (column: Column) =>
      reads === "features" && (kept || study.hasGaps(column));
    this.isReused = isReused;
    this.source = source;
    this.rows = rows;
    this.columns = study.columns(reads);
    this.encodings = this.columns.map((column) =>
      this.remember(`${imputes(column)} ${column.name}`, () =>
        learnEncoding(column, rows, imputes(column)),
      ),
    );
    ({ inputs: this.inputs, targets: this.targets } = this.read(rows));
  }

  /** For what depends on these rows and their features alone, and is small: the next task on them finds it. */
  remember<Value>(what: string, learn: () => Value): Value {
    const known = learnedFrom(this.source);
    const key = `${this.blocks.join()} ${what}`;
    if (!known.has(key)) known.set(key, learn());
    return known.get(key) as Value;
  }

  /** Any of the study's rows, read as this training set's models need them. */
  read(rows: Uint32Array): Examples {
    return {
      inputs: encodeRows(this.columns, this.encodings, rows),
      targets: this.study.targetsOf(rows),
    };
  }
}
