export type { ByteColumn } from "./columns.js";
export { readTrees, type BoostState, type ReadTree } from "./model.js";
