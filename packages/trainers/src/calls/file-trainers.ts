import {
  FitFailure,
  type Inputs,
  type Trainers,
  type TrainingSet,
} from "@gridfold/learn";
import {
  problemOf,
  quote,
  readWholeNumbers,
  withLog,
  type Params,
  type PinnedTrainer,
} from "@gridfold/spec";
import type { FitRequest } from "../protocol.js";
import type { Answer, Call } from "./call.js";
import { newPath, storeFeatures, storeModel, storeTraining } from "./files.js";
import { callOver, type Line } from "./line.js";
import {
  readImportances,
  takeModel,
  takePredictions,
  WrongResult,
} from "./results.js";

const SEEDS = 2 ** 31;

export function problemFor(classes: number) {
  const { kind } = problemOf({ classes: [...Array<number>(classes).keys()] });
  return { problem: kind, classes };
}

/** What `read` makes of an answer. A fault, or a result that cannot be right, throws a `FitFailure`. */
export function readResult<Result>(
  name: string,
  given: Answer,
  read: (answer: Record<string, unknown>, durationMs: number) => Result,
): Result {
  if ("fault" in given) throw new FitFailure(withLog(given.fault, given.log));
  try {
    return read(given.answer, given.durationMs);
  } catch (error) {
    if (!(error instanceof WrongResult)) throw error;
    const fault = `The trainer ${quote(name)} ${error.message}`;
    throw new FitFailure(withLog(fault, given.log));
  }
}

function fitRequestOf(
  folder: string,
  trainer: PinnedTrainer,
  training: TrainingSet,
  params: Params,
): FitRequest {
  return {
    ...storeTraining(folder, training),
    params,
    ...readWholeNumbers(params, trainer),
    seed: ((training.data.settings.seed % SEEDS) + SEEDS) % SEEDS,
  };
}

/**
 * The worker's trainers, as a compute thread reaches them. A model is sent to the version in `versions` that has its
 * trainer's name, and else to the version that fitted it.
 */
export function trainersOver(
  line: Line,
  versions: Call["trainer"][] = [],
): Trainers {
  const { folder } = line;
  const ask = ({ name, version }: Call["trainer"], request: Call["request"]) =>
    callOver(line, { trainer: { name, version }, request });
  const predictionOf = (inputs: Inputs) => ({
    features: storeFeatures(folder, inputs),
    rows: inputs.rowCount,
    output: newPath(folder, "out"),
  });
  return {
    fit(trainer, training, params) {
      const fit = fitRequestOf(folder, trainer, training, params);
      const save = newPath(folder, "saved");
      const problem = problemFor(training.problem.classes.length);
      const given = ask(trainer, { ...problem, fit, save });
      return readResult(trainer.name, given, (answer) => ({
        model: takeModel(save),
        ...readImportances(answer, training.encodings.length),
      }));
    },

    predict({ trainer, model, classes }, inputs) {
      if (inputs.rowCount === 0) return new Float64Array();
      const [load, predict] = [storeModel(folder, model), predictionOf(inputs)];
      const chosen = versions.find(({ name }) => name === trainer.name);
      const request = { ...problemFor(classes), load, predict };
      return readResult(trainer.name, ask(chosen ?? trainer, request), () =>
        takePredictions(classes, predict),
      );
    },

    fitAndPredict(trainer, training, params, inputs) {
      const fit = fitRequestOf(folder, trainer, training, params);
      const predict = predictionOf(inputs);
      const classes = training.problem.classes.length;
      const given = ask(trainer, { ...problemFor(classes), fit, predict });
      return readResult(trainer.name, given, (_, fitMs) => ({
        predictions: takePredictions(classes, predict),
        fitMs,
      }));
    },
  };
}
