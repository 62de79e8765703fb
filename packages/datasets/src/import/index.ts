import type { DatasetContents } from "@gridfold/spec";
import type { ImportRequest } from "./request.js";

export type { ImportRequest, SourceFile } from "./request.js";
export { tellingPart } from "./sources/file-names.js";

/** The readers and their libraries are loaded on first use, because servers never need them. */
export async function importFiles(
  request: ImportRequest,
): Promise<DatasetContents> {
  return (await import("./import-files.js")).importFiles(request);
}
