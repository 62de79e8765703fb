import type {
  ImportProgress,
  ReadOptions,
  RememberedColumn,
} from "@gridfold/spec";

export interface SourceFile {
  /** Where the bytes are. Its extension means nothing, and the file is never changed. */
  path: string;
  /** What the user calls it. For messages, and for the little that `tellingPart` finds in it. */
  name: string;
}

export interface ImportRequest {
  files: SourceFile[];
  stations?: SourceFile;
  options: ReadOptions;
  /**
   * How to read those of these columns that the files have. `options` overrule them. No other
   * column then stops the import: one with stray or ambiguous values is read as text.
   */
  expected?: readonly RememberedColumn[];
  /** Gives a row of missing values for a row with none, so that results line up with the file. */
  keepsEmptyRows?: boolean;
  /** Where to write the Parquet file. */
  outputPath: string;
  /** A folder that exists and is private to this import. The caller removes it. */
  scratchDir: string;
  onProgress?: (progress: ImportProgress) => void;
}
