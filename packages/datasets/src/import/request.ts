import type { ImportProgress, NamedColumn, ReadOptions } from "@gridfold/spec";

export interface SourceFile {
  /** Where the bytes are. Its extension means nothing, and the file is never changed. */
  path: string;
  /** What the user calls it. For messages only. */
  name: string;
}

export interface ImportRequest {
  files: SourceFile[];
  stations?: SourceFile;
  options: ReadOptions;
  /**
   * Types for those of these columns that the files have. `options.types` overrules them. No other
   * column then stops the import: one with stray or ambiguous values is read as text.
   */
  expected?: readonly NamedColumn[];
  /** Where to write the Parquet file. */
  outputPath: string;
  /** A folder that exists and is private to this import. The caller removes it. */
  scratchDir: string;
  onProgress?: (progress: ImportProgress) => void;
}
