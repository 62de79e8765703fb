import type { Column, ExperimentConfig, Problem, Traits } from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";
import type { RowSource } from "../numeric/rows.js";
import { pick } from "../numeric/statistics.js";
import { balanceClasses } from "../problem/labels.js";
import {
  encodeRows,
  learnEncoding,
  type Encoding,
  type Inputs,
} from "./encoding.js";

export type Reads = Traits["reads"];

/** What ties rows to each other: the index of each one's group, or the rank of its time. */
export interface RowTies {
  by: "group" | "time";
  indexOfRow: Int32Array | Uint8Array;
}

/** The table from which training sets are taken. */
export interface TrainingData {
  problem: Problem;
  settings: Pick<ExperimentConfig, "seed" | "scaling" | "classWeight">;
  /** Numbers, or the indices of classes. */
  target: Float64Array;
  /** Above 0. Absent means 1 for every row. */
  weights: Float64Array | undefined;
  partition: RowSource;
  /** Absent if the folds treat rows as independent. */
  ties: RowTies | undefined;
  columns(reads: Reads): Column[];
  hasGaps(column: Column): boolean;
}

/** Rows to fit or score: their features, their targets, and the weights that they are scored by. */
export interface Examples {
  inputs: Inputs;
  targets: Float64Array;
  weights?: Float64Array | undefined;
}

interface TrainingOptions {
  /** Whether later tasks will get this very object, so that what is made from it is worth keeping. */
  isReused?: boolean;
  /** A model that is kept may later meet gaps in any feature, so it needs every median. */
  kept: boolean;
  reads?: Reads;
  /** Whose blocks are meant, if not those of the data's partition. */
  source?: RowSource;
}

const learnedFrom = remembered<RowSource, Map<string, unknown>>(
  () => new Map(),
);

/** The rows that a model may learn from, and the encodings learned from them alone. It is all that a learner sees. */
export class TrainingSet<
  Data extends TrainingData = TrainingData,
> implements Examples {
  readonly problem: Problem;
  readonly isReused: boolean;
  readonly source: RowSource;
  readonly rows: Uint32Array;
  readonly columns: Column[];
  readonly encodings: Encoding[];
  readonly inputs: Inputs;
  readonly targets: Float64Array;
  readonly weights: Float64Array | undefined;
  /** What a learner weighs the rows by: their own weights, times those of their classes. */
  readonly fitWeights: Float64Array | undefined;

  constructor(
    readonly data: Data,
    readonly blocks: number[],
    {
      kept,
      reads = "features",
      source = data.partition,
      isReused = false,
    }: TrainingOptions,
  ) {
    const rows = source.rowsOf(blocks);
    // A position is never made up: a row to predict that lacks one is refused.
    const imputes = (column: Column) =>
      reads === "features" && (kept || data.hasGaps(column));
    this.problem = data.problem;
    this.isReused = isReused;
    this.source = source;
    this.rows = rows;
    this.columns = data.columns(reads);
    this.encodings = this.columns.map((column) =>
      this.remember(`${imputes(column)} ${column.name}`, () =>
        learnEncoding(column, rows, imputes(column), data.weights),
      ),
    );
    const { inputs, targets, weights } = this.read(rows);
    this.inputs = inputs;
    this.targets = targets;
    this.weights = weights;
    this.fitWeights = data.settings.classWeight
      ? balanceClasses(data.problem, targets, weights)
      : weights;
  }

  /** For what depends on these rows and their features alone, and is small: the next task on them finds it. */
  remember<Value>(what: string, learn: () => Value): Value {
    const known = learnedFrom(this.source);
    const key = `${this.blocks.join()} ${what}`;
    if (!known.has(key)) known.set(key, learn());
    return known.get(key) as Value;
  }

  /** Any of the data's rows, read as this training set's models need them. */
  read(rows: Uint32Array): Examples {
    const { target, weights } = this.data;
    return {
      inputs: encodeRows(this.columns, this.encodings, rows),
      targets: pick(target, rows),
      weights: weights && pick(weights, rows),
    };
  }
}
