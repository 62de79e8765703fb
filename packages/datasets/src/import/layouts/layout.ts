import type { ColumnSummary, ColumnType } from "@gridfold/spec";
import type { Tally } from "../output/tally.js";
import type { Column } from "../unite.js";
import type { Demand } from "../values/candidates.js";
import type { ValueType } from "../values/notation.js";

/** A column of the files that a layout needs. */
export interface Input {
  column: Column;
  /** The dataset's column that it feeds, under which its emptied values are reported. */
  name: string;
  demand: Demand | "text";
}

/** An input once it is converted. */
export interface Value {
  sql: string;
  type: ValueType;
  /** Whether the files have no value for it at all. Known only for columns with no name. */
  isVacant: boolean;
}

export interface Output {
  name: string;
  type: ColumnType;
  sql: string;
  /** For a column that the files do not have: the columns that it restates. */
  madeFrom?: string[];
}

/** How the files' columns become the dataset's. */
export interface Layout {
  inputs: Input[];
  outputs: (valueOf: (input: Input) => Value, tally: Tally) => Output[];
  /** Takes back a guess that the written columns disprove. If it does, they are written again. */
  reconsider?: (columns: ColumnSummary[], rows: number) => boolean;
  /** Looks over the written dataset, and warns of what it finds. */
  review?: (path: string, columns: ColumnSummary[]) => void | Promise<void>;
}
