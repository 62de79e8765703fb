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
import { Partition } from "./validation/partition.js";

export type StudySettings = Pick<
  ExperimentConfig,
  "seed" | "scaling" | "validation"
>;

/** The dataset's own columns that a study reads, and the derivations that it needs. */
export function sourcesOf({ target, features, foldColumn, selection }: Design) {
  const names = [target, ...features.map((feature) => feature.name)];
  return traceSources(
    foldColumn === null ? names : [...names, foldColumn],
    selection.derived,
  );
}

function hasGaps(column: Column): boolean {
  return column.type !== "text" && column.values.includes(NaN);
}

/** An experiment's rows in memory, dealt into blocks. A thread keeps one between tasks. */
export class Study {
  readonly table: Table;
  readonly features: Column[];
  readonly target: Float64Array;
  readonly partition: Partition;
  readonly featureHasGaps: boolean[];

  /** `table` holds the selected rows of the columns that `sourcesOf` names. */
  constructor(
    table: Table,
    readonly design: Design,
    readonly settings: StudySettings,
  ) {
    this.table = derive(table, sourcesOf(design).derived);
    this.features = design.features.map(({ name }) =>
      columnOf(this.table, name),
    );
    this.featureHasGaps = this.features.map(hasGaps);
    this.target = numbersOf(this.table, design.target);
    this.partition = new Partition(
      settings.validation,
      settings.seed,
      table.rowCount,
      design.foldColumn === null
        ? undefined
        : columnOf(this.table, design.foldColumn),
    );
  }
}

/** Rows to fit or score: their features and their targets. */
export interface Examples {
  inputs: Inputs;
  targets: Float64Array;
}

/** The rows that a model may learn from, and the encodings learned from them alone. */
export class TrainingSet implements Examples {
  readonly encodings: Encoding[];
  readonly inputs: Inputs;
  readonly targets: Float64Array;

  /** A model that is `kept` may later meet gaps in any feature, so it needs every median. */
  constructor(
    readonly study: Study,
    readonly blocks: number[],
    { kept }: { kept: boolean },
  ) {
    const rows = study.partition.rowsOf(blocks);
    this.encodings = study.features.map((column, feature) =>
      learnEncoding(column, rows, kept || study.featureHasGaps[feature]),
    );
    ({ inputs: this.inputs, targets: this.targets } = this.read(rows));
  }

  /** Any of the study's rows, read as this training set's models need them. */
  read(rows: Uint32Array): Examples {
    const { features, target } = this.study;
    const targets = new Float64Array(rows.length);
    for (let index = 0; index < rows.length; index++) {
      targets[index] = target[rows[index]];
    }
    return { inputs: encodeRows(features, this.encodings, rows), targets };
  }
}
