export { addRowsToCells, foldCells, gatherCounts } from "./cells";
export { scoreCuts } from "./cuts";
export { computeGradients, quantise, writeProbabilities } from "./gradients";
export { addLeafValues, drawRows, replaySplits, splitLeaf } from "./lists";
export { copyColumn, markGaps } from "./columns";
