export { importFiles } from "./import-files.js";
export type { ImportRequest, SourceFile } from "./request.js";
