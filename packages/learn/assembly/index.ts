// The hot loops, in AssemblyScript. They allocate nothing: src/wasm/loops.ts
// declares them, and each file here describes the memory that it works on.
export { assignBins, indexEdges } from "./binning";
export { growTree, plantTree, treeDepth } from "./trees/grow";
export { widestTarget } from "./trees/sums";
export { drawSample, writeTargets } from "./records";
export { addLeafShares, addShares, descend, linkTree } from "./walk";
export { addToCells, weighSums, weighTotals } from "./kernel";
export { gatherTargets } from "./boosting";
export { sortDoubles } from "./sort";
export * from "./boost/index";
export * from "./network/index";
