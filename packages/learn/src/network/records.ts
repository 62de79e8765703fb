// A record is a row as the loops read it, in f32: a position for each coding, its target and its weight.
import { CHUNK_ROWS, type Inputs } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import type { Address } from "../wasm/address.js";
import type { Arena } from "../wasm/arena.js";
import { positionOf, type Coding } from "./coding.js";

/** A score is `offset + unit ×` what the networks give. For classes, that changes nothing. */
export interface TargetScale {
  offset: number;
  unit: number;
}

export function floatsAt(arena: Arena, address: Address, count: number) {
  return new Float32Array(arena.bytes.buffer, address, count);
}

export function recordFloats(codings: Coding[]): number {
  return codings.length + 2;
}

/** Fills `records` with the positions of the rows from `start` on. */
export function writePositions(
  inputs: Inputs,
  codings: Coding[],
  start: number,
  records: Float32Array,
): void {
  const stride = recordFloats(codings);
  const count = records.length / stride;
  const buffer = new Float64Array(Math.min(CHUNK_ROWS, count));
  for (let done = 0; done < count; done += CHUNK_ROWS) {
    const values = buffer.subarray(0, count - done);
    codings.forEach((coding, column) => {
      const keepsGaps = coding.kind === "number" && coding.hasGaps;
      inputs.read(coding.feature, start + done, values, keepsGaps);
      for (let at = 0; at < values.length; at++) {
        records[(done + at) * stride + column] = positionOf(values[at], coding);
      }
    });
  }
}

/** With a mean of 1. */
function relativeWeights({ fitWeights, targets }: TrainingSet): Float64Array {
  if (!fitWeights) return new Float64Array(targets.length).fill(1);
  const most = fitWeights.reduce((a, b) => Math.max(a, b), 0);
  const sum = fitWeights.reduce((total, weight) => total + weight / most, 0);
  return fitWeights.map((weight) => (weight / most) * (targets.length / sum));
}

/** The mean and the deviation, worked out in units of the range so that no square overflows. */
function scaleOf(targets: Float64Array, weights: Float64Array): TargetScale {
  const least = targets.reduce((a, b) => Math.min(a, b), Infinity);
  const most = targets.reduce((a, b) => Math.max(a, b), -Infinity);
  const reach = most / 2 - least / 2;
  if (reach === 0) return { offset: least, unit: 0 };
  const middle = least + reach;
  const meanOf = (term: (place: number) => number) =>
    targets.reduce(
      (sum, target, row) =>
        sum + weights[row] * term((target - middle) / reach),
      0,
    ) / targets.length;
  const mean = meanOf((place) => place);
  const deviation = Math.sqrt(
    meanOf((place) => (place - mean) * (place - mean)),
  );
  // Rows of next to no weight may lie any number of deviations away, and must still fit in f32.
  const unit = reach * Math.max(deviation, 1e-9);
  return { offset: middle + reach * mean, unit };
}

/** A training set in the arena. */
export interface Records extends TargetScale {
  address: Address;
  count: number;
  codings: Coding[];
}

export function writeRecords(
  arena: Arena,
  training: TrainingSet,
  codings: Coding[],
): Records {
  const { targets, problem, inputs } = training;
  const [count, stride] = [targets.length, recordFloats(codings)];
  const address = arena.allocate(4 * count * stride);
  const records = floatsAt(arena, address, count * stride);
  writePositions(inputs, codings, 0, records);
  const weights = relativeWeights(training);
  const { offset, unit } =
    problem.kind === "regression"
      ? scaleOf(targets, weights)
      : { offset: 0, unit: 1 };
  for (let row = 0, end = stride; row < count; row++, end += stride) {
    records[end - 2] = unit && 2 * ((targets[row] / 2 - offset / 2) / unit);
    records[end - 1] = weights[row];
  }
  return { address, count, codings, offset, unit };
}
