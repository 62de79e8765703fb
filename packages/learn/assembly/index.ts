// The hot loops, in AssemblyScript. They allocate nothing and decide nothing: src/wasm/loops.ts
// declares them, and src/trees/records.ts describes the memory that they work on.
export { assignBins } from "./binning";
export { addToHistogram, scanCells, subtractCells } from "./histogram";
export { drawSample, partition, settle, writeTargets } from "./records";
export { addNodeValues, descend } from "./walk";
