import type { NamedColumn } from "./columns.js";
import type { ModelTypeName, Params } from "./model-params.js";
import type { DroppedRows, RowSelection } from "./table.js";

/** The names of the columns that make a dataset station data. */
export interface Position {
  latitude: string;
  longitude: string;
  time: string;
}

/** A config's column names, checked against the dataset and spelled as it spells them. */
export interface Design {
  target: string;
  features: NamedColumn[];
  /** The column that decides each row's fold, if any does. */
  foldColumn: string | null;
  position: Position | null;
  selection: RowSelection;
}

export interface FoldSize {
  trainRows: number;
  validationRows: number;
  /** Fewer than `validationRows` when `validation.sampleRows` takes a sample. */
  scoredRows: number;
  /** With `method: column`, the value that this fold's validation rows have. */
  value?: number | string;
}

/** What a config means for one dataset. It is fixed at submission. */
export interface Plan extends Design {
  rows: {
    total: number;
    used: number;
    train: number;
    test: number;
    dropped: DroppedRows[];
  };
  folds: FoldSize[];
  /** For station data, the time of the first reading that is used. */
  earliest: number | null;
  work: WorkCount;
  warnings: string[];
}

export interface WorkCount {
  candidates: number;
  folds: number;
  /** One for each candidate and fold, as a plain grid search would make them. */
  fits: number;
  /** The fits that are really made, because candidates share them. */
  sharedFits: number;
  /** One for the winner of each entry. */
  refits: number;
  /** Including those for the forecasts in the config. */
  tasks: number;
}

/** One model type with one set of parameters. Its place in the expanded grid is its `index`. */
export interface Candidate {
  index: number;
  /** The position in the config's `models`. */
  entry: number;
  type: ModelTypeName;
  params: Params;
}
