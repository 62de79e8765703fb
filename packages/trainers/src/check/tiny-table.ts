import { drawNormal, hash } from "@gridfold/learn";
import type { Cells } from "../calls/arrow.js";

export const TRAINING_ROWS = 150;
export const SCORED_ROWS = 45;

const COLOURS = ["blue", "green", "red"];

/** Simulated rows, whose target follows the first column closely. The awkward ones have gaps and categories. */
export function tinyRows(
  classes: number,
  part: "training" | "scored",
  isAwkward: boolean,
) {
  const length = part === "training" ? TRAINING_ROWS : SCORED_ROWS;
  const draw = (column: number) =>
    Float64Array.from({ length }, (_, row) =>
      drawNormal(hash(hash(length, column), row)),
    );
  const [signal, other, noise] = [draw(0), draw(1), draw(2)];
  const cuts = classes > 2 ? [-0.45, 0.45] : [0];
  const targets = signal.map((value, row) => {
    const level = value + 0.1 * (noise[row] ?? 0);
    return classes > 0 ? cuts.filter((cut) => level > cut).length : 3 * level;
  });
  const labels = part === "training" ? COLOURS : [...COLOURS, "never met"];
  const codes = Int32Array.from(
    { length },
    (_, row) => (row % (labels.length + 1)) - 1,
  );
  const gappy = other.map((value, row) => (row % 7 === 0 ? NaN : value));
  const features: Cells[] = [
    { name: "signal", values: signal },
    { name: "other", values: isAwkward ? gappy : other },
    ...(isAwkward ? [{ name: "colour", values: codes, labels }] : []),
  ];
  return { features, targets };
}

/** The squared error of predictions, as a fraction of that of the best constant. */
export function relativeError(
  targets: Float64Array,
  predictions: Float64Array,
): number {
  const outputs = predictions.length / targets.length;
  let [error, spread] = [0, 0];
  for (let output = 0; output < outputs; output++) {
    const wanted =
      outputs > 1 ? targets.map((each) => Number(each === output)) : targets;
    const mean = wanted.reduce((sum, each) => sum + each, 0) / wanted.length;
    wanted.forEach((each, row) => {
      error += (each - (predictions[row * outputs + output] ?? NaN)) ** 2;
      spread += (each - mean) ** 2;
    });
  }
  return error / spread;
}
