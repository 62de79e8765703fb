export { addRowsToCells, foldCells, gatherAmounts } from "./cells";
export { scoreCuts } from "./cuts";
export { computeGradients, quantise, writeProbabilities } from "./gradients";
export { addLeafValues, drawRows, replaySplits, splitLeaf } from "./lists";
export { copyColumn, markGaps } from "./columns";
