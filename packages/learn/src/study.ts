import assert from "node:assert";
import {
  traceSources,
  type Column,
  type Design,
  type ExperimentConfig,
  type Table,
} from "@gridfold/spec";
import { columnOf, derive, numbersOf } from "./features/derive.js";
import {
  encodeRows,
  learnEncoding,
  type Encoding,
  type Inputs,
} from "./features/encoding.js";
import { Partition, type RowSource } from "./validation/partition.js";

export type StudySettings = Pick<
  ExperimentConfig,
  "seed" | "scaling" | "validation"
>;

/** What a model type predicts from: the features, or latitude, longitude and time. */
export type Reads = "features" | "position";

function positionNames({ position }: Design): string[] {
  assert(position, "The dataset is not station data");
  return [position.latitude, position.longitude, position.time];
}

/** The dataset's own columns that a study reads, and the derivations that it needs. */
export function sourcesOf(design: Design, { forecasting = false } = {}) {
  const { target, features, selection } = design;
  // The fold column is always required, and so is the position when a kernel reads it.
  const names = [
    target,
    ...features.map((feature) => feature.name),
    ...selection.required,
  ];
  return traceSources(
    forecasting ? [...names, ...positionNames(design)] : names,
    selection.derived,
  );
}

/** An experiment's rows in memory, dealt into blocks. A thread keeps one between tasks. */
export class Study {
  readonly table: Table;
  readonly target: Float64Array;
  private dealt: Partition | undefined;
  private readonly gaps = new Map<Column, boolean>();

  /** `table` holds the selected rows of the columns that `sourcesOf` names. */
  constructor(
    table: Table,
    readonly design: Design,
    readonly settings: StudySettings,
  ) {
    this.table = derive(table, sourcesOf(design).derived);
    this.target = numbersOf(this.table, design.target);
  }

  /** Made when first needed, which for a forecast is never. */
  get partition(): Partition {
    const { table, design, settings } = this;
    const foldColumn =
      design.foldColumn === null
        ? undefined
        : columnOf(table, design.foldColumn);
    return (this.dealt ??= new Partition(
      settings.validation,
      settings.seed,
      table.rowCount,
      foldColumn,
    ));
  }

  columns(reads: Reads): Column[] {
    const names =
      reads === "position"
        ? positionNames(this.design)
        : this.design.features.map(({ name }) => name);
    return names.map((name) => columnOf(this.table, name));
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

interface TrainingOptions {
  /** A model that is kept may later meet gaps in any feature, so it needs every median. */
  kept: boolean;
  reads?: Reads;
  /** Whose blocks are meant, if not those of the study's partition. */
  source?: RowSource;
}

/** The rows that a model may learn from, and the encodings learned from them alone. */
export class TrainingSet implements Examples {
  readonly source: RowSource;
  readonly columns: Column[];
  readonly encodings: Encoding[];
  readonly inputs: Inputs;
  readonly targets: Float64Array;

  constructor(
    readonly study: Study,
    readonly blocks: number[],
    { kept, reads = "features", source = study.partition }: TrainingOptions,
  ) {
    const rows = source.rowsOf(blocks);
    // A position is never made up: a row to predict that lacks one is refused.
    const imputes = (column: Column) =>
      reads === "features" && (kept || study.hasGaps(column));
    this.source = source;
    this.columns = study.columns(reads);
    this.encodings = this.columns.map((column) =>
      learnEncoding(column, rows, imputes(column)),
    );
    ({ inputs: this.inputs, targets: this.targets } = this.read(rows));
  }

  /** Any of the study's rows, read as this training set's models need them. */
  read(rows: Uint32Array): Examples {
    const { target } = this.study;
    const targets = new Float64Array(rows.length);
    for (let index = 0; index < rows.length; index++) {
      targets[index] = target[rows[index]];
    }
    return { inputs: encodeRows(this.columns, this.encodings, rows), targets };
  }
}
