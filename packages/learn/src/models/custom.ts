// A user's own code as a model type. Searches, refits, intervals and ensembles treat it like any other.
import assert from "node:assert";
import {
  distinctTrainers,
  trainerRef,
  traitsOf,
  type Params,
  type TrainerRef,
} from "@gridfold/spec";
import { z } from "zod";
import { byFeatureName } from "../features/encoding.js";
import { normalised } from "../numeric/statistics.js";
import { FitFailure } from "../problem/fit-failure.js";
import type { Members } from "./ensemble.js";
import type { Fit } from "./fit.js";
import type { ModelType } from "./model-type.js";
import { reachTrainer, type TrainerFit } from "./trainers.js";

interface CustomState extends TrainerFit {
  trainer: TrainerRef;
  classes: number;
}

/** Nothing is known of a trainer's speed. These nanoseconds are roughly those of a small boosted model. */
const COST = { call: 5e6, cell: 1000 };

/** Small fits share a task, but so few that a trainer far slower than guessed still keeps a fleet busy. */
const BATCH = { mostCost: 5e8, leastTasks: 20 };

/** Our copy of a cell, and a few of the trainer's. */
const BYTES_PER_CELL = 32;

const soundState = z.object({
  trainer: trainerRef,
  classes: z.int(),
  model: z.instanceof(Uint8Array),
  importances: z.array(z.number().min(0)).optional(),
});

export const custom: ModelType<Params, CustomState> = {
  cost: (group, { trainRows, scoredRows, features }) =>
    group.length *
    (COST.call + COST.cell * (trainRows + scoredRows) * features),
  batchCost: (fits, costOfOne) =>
    Math.min(BATCH.mostCost, (1 + fits / BATCH.leastTasks) * costOfOne),
  memory: (_, { trainRows, scoredRows, features }) =>
    BYTES_PER_CELL * (trainRows + scoredRows) * features,

  fit(training, params, { trainer }) {
    assert(trainer, "Planning gives every custom entry its trainer");
    const { name, version, library } = trainer;
    return {
      trainer: { name, version, library },
      classes: training.problem.classes.length,
      ...reachTrainer(trainer).fit(trainer, training, params),
    };
  },

  predict: (state, inputs) =>
    reachTrainer(state.trainer).predict(state, inputs),

  predictEach(training, candidates, inputs, emit, { trainer }) {
    assert(trainer, "Planning gives every custom entry its trainer");
    const trainers = reachTrainer(trainer);
    candidates.forEach((params, index) => {
      try {
        const made = trainers.fitAndPredict(trainer, training, params, inputs);
        emit(index, made.predictions, { fitMs: made.fitMs });
      } catch (error) {
        if (!(error instanceof FitFailure)) throw error;
        emit(index, new Float64Array(), { failure: error.message });
      }
    });
  },

  explain: ({ importances }, encodings) =>
    importances
      ? {
          featureImportances: byFeatureName(encodings, [
            ...normalised(Float64Array.from(importances)),
          ]),
        }
      : {},

  isSound(state, { length }, { classes }) {
    const sound = soundState.safeParse(state).data;
    return (
      sound?.classes === classes.length &&
      (sound.importances?.length ?? length) === length
    );
  },
};

/** Those that a model needs to predict: its own, or its members'. */
export function trainersOf({ type, state }: Fit): TrainerRef[] {
  const { usesTrainer, combinesWinners } = traitsOf(type);
  if (usesTrainer) return distinctTrainers([(state as CustomState).trainer]);
  const members = combinesWinners ? (state as Members).members : [];
  return distinctTrainers(
    members.flatMap(({ fits }) => fits.flatMap(trainersOf)),
  );
}
