import type { Problem } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import type { Arena } from "../wasm/arena.js";
import { learnBinnings, type Binning } from "./binning.js";
import {
  checkResolution,
  chooseFixedPoint,
  writeTargets,
  type FixedPoint,
} from "./fixed-point.js";
import { binRows, type Records } from "./records.js";
import { copiesOf, weightsOf, type RowWeights } from "./weights.js";

/** A training set, binned once for all the trees that are grown on it. */
export interface BinnedTraining extends FixedPoint {
  arena: Arena;
  binnings: Binning[];
  records: Records;
  /** Whether another fit will need the records as they are. */
  isShared?: boolean;
  targets: Float64Array;
  weights: RowWeights | undefined;
  problem: Problem;
}

export function binningsOf(training: TrainingSet, maxBins: number): Binning[] {
  return training.remember(`${maxBins} bins`, () =>
    learnBinnings(training, maxBins, training.data.settings.seed),
  );
}

/** The last records that were made of some rows, with what else their making gave. */
const keptRecords = new WeakMap<
  Inputs,
  { binnings: Binning[]; bytes: Uint8Array; stride: number; extra: unknown }
>();

/** Bins the training rows, or others read as they are. For a fold that is reused, only once. */
export function binOnce<Extra>(
  arena: Arena,
  training: TrainingSet,
  inputs: Inputs,
  maxBins: number,
  finish: (records: Records) => Extra,
  weights?: Float64Array,
): [Records, Extra] {
  const binnings = binningsOf(training, maxBins);
  const kept = keptRecords.get(inputs);
  if (kept?.binnings === binnings) {
    return [
      {
        address: arena.copyIn(kept.bytes),
        count: inputs.rowCount,
        stride: kept.stride,
      },
      kept.extra as Extra,
    ];
  }
  const records = binRows(arena, inputs, binnings, weights);
  const extra = finish(records);
  if (training.isReused) {
    const { address, count, stride } = records;
    keptRecords.set(inputs, {
      binnings,
      bytes: arena.bytes.slice(address, address + count * stride),
      stride,
      extra,
    });
  }
  return [records, extra];
}

/** The index of one of many classes is kept as it is. */
function fixedPointOf(training: TrainingSet): FixedPoint {
  const { targets, problem } = training;
  if (problem.outputs > 1) return { centre: 0, unit: 1 };
  const fixedPoint = chooseFixedPoint(targets, copiesOf(weightsOf(training)));
  checkResolution(targets, fixedPoint);
  return fixedPoint;
}

export function binTraining(
  arena: Arena,
  training: TrainingSet,
  maxBins: number,
): BinnedTraining {
  const { inputs, targets, problem } = training;
  const weights = weightsOf(training);
  const [records, fixedPoint] = binOnce(
    arena,
    training,
    inputs,
    maxBins,
    (binned) => {
      const chosen = fixedPointOf(training);
      writeTargets(arena, binned, targets, chosen);
      return chosen;
    },
    weights?.values,
  );
  return {
    arena,
    binnings: binningsOf(training, maxBins),
    records,
    targets,
    weights,
    problem,
    ...fixedPoint,
  };
}
