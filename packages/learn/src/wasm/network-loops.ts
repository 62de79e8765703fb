import type { Address } from "./address.js";

type Lookup = (
  records: Address,
  recordBytes: number,
  order: Address,
  count: number,
  slots: Address,
  slotCount: number,
  vector: Address,
  inputs: Address,
  inputBytes: number,
) => void;

type Curve = (
  knots: Address,
  count: number,
  slope: Address,
  bends: Address,
  table: Address,
) => void;

type Loss = (
  records: Address,
  recordBytes: number,
  order: Address,
  count: number,
  scores: Address,
  scale: number,
  classes: number,
) => number;

/** The exports of assembly/network, where each is described. */
export interface NetworkLoops {
  multiplyMatrices(
    left: Address,
    rowStride: number,
    depthStride: number,
    right: Address,
    start: Address,
    startStride: number,
    out: Address,
    rows: number,
    depth: number,
    columns: number,
  ): void;
  transposeMatrix(
    matrix: Address,
    rows: number,
    columns: number,
    out: Address,
  ): void;
  addUpColumns(
    matrix: Address,
    rows: number,
    columns: number,
    sums: Address,
  ): void;
  activateUnits(
    units: Address,
    slopes: Address,
    count: number,
    isSmooth: number,
    dropout: number,
    key: number,
  ): void;
  multiplyUnits(values: Address, factors: Address, count: number): void;
  stepAdam(
    weights: Address,
    spacing: number,
    count: number,
    rate: number,
    penalty: number,
    kept: number,
    meanShare: number,
    squareShare: number,
    averaging: number,
  ): void;
  lookUpRows: Lookup;
  addToTables: Lookup;
  drawCurve: Curve;
  foldCurve: Curve;
  squaredLoss: Loss;
  logisticLoss: Loss;
  softmaxLoss: Loss;
}
