export { activateUnits, multiplyUnits } from "./activation";
export { stepAdam } from "./adam";
export { addToTables, drawCurve, foldCurve, lookUpRows } from "./embedding";
export { logisticLoss, softmaxLoss, squaredLoss } from "./losses";
export { addUpColumns, multiplyMatrices, transposeMatrix } from "./matrices";
