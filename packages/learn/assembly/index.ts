// The hot loops, in AssemblyScript. They allocate nothing and decide nothing: src/wasm/loops.ts
// declares them, and each file here describes the memory that it works on.
export { assignBins, indexEdges } from "./binning";
export { addToHistogram, scanCells, subtractCells } from "./histogram";
export { addToSums, listBins, scanSums, widestTarget } from "./sums";
export { drawSample, partition, settle, writeTargets } from "./records";
export { addShares, descend, linkTree } from "./walk";
export { addToCells, weighSums, weighTotals } from "./kernel";
export { gatherTargets } from "./boosting";
export { sortDoubles } from "./sort";
export * from "./boost/index";
export * from "./network/index";
