import type { Inputs } from "../features/encoding.js";
import type { TrainingSet } from "../features/training.js";
import type { Arena } from "../wasm/arena.js";
import { learnBinnings, type Binning } from "./binning.js";
import { writeTargets } from "./fixed-point.js";
import type { BinnedTraining } from "./grower.js";
import { binRows, strideOf, type Records } from "./records.js";

export function binningsOf(training: TrainingSet, maxBins: number): Binning[] {
  return training.remember(`${maxBins} bins`, () =>
    learnBinnings(training, maxBins, training.data.settings.seed),
  );
}

/** The last records that were made of some rows, with what else their making gave. */
const keptRecords = new WeakMap<
  Inputs,
  { binnings: Binning[]; bytes: Uint8Array; extra: unknown }
>();

/** Bins the training rows, or others read as they are. For a fold that is reused, only once. */
export function binOnce<Extra>(
  arena: Arena,
  training: TrainingSet,
  inputs: Inputs,
  maxBins: number,
  finish: (records: Records) => Extra,
): [Records, Extra] {
  const binnings = binningsOf(training, maxBins);
  const kept = keptRecords.get(inputs);
  if (kept?.binnings === binnings) {
    return [
      {
        address: arena.copyIn(kept.bytes),
        count: inputs.rowCount,
        stride: strideOf(binnings.length),
      },
      kept.extra as Extra,
    ];
  }
  const records = binRows(arena, inputs, binnings);
  const extra = finish(records);
  if (training.isReused) {
    const { address, count, stride } = records;
    keptRecords.set(inputs, {
      binnings,
      bytes: arena.bytes.slice(address, address + count * stride),
      extra,
    });
  }
  return [records, extra];
}

export function binTraining(
  arena: Arena,
  training: TrainingSet,
  maxBins: number,
): BinnedTraining {
  const { inputs, targets, problem } = training;
  const [records, fixedPoint] = binOnce(
    arena,
    training,
    inputs,
    maxBins,
    (binned) => writeTargets(arena, binned, targets),
  );
  return {
    arena,
    binnings: binningsOf(training, maxBins),
    records,
    targets,
    problem,
    ...fixedPoint,
  };
}
