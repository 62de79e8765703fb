// Tries a trainer with the very code that a worker uses, on a tiny table.
import { isDeepStrictEqual } from "node:util";
import { FitFailure } from "@gridfold/learn";
import {
  PROBLEM_WORDS,
  type ReadyTrainer,
  type TrainerOffer,
} from "@gridfold/spec";
import type { TrainerAccess } from "../calls/call.js";
import { TrainerGone, type Trainer } from "../trainer.js";
import { Probe, type Variant } from "./probe.js";
import { relativeError } from "./tiny-table.js";

const CLASSES = { regression: 0, binary: 2, multiclass: 3 };

/** A model that was saved in 32 bits predicts this nearly the same. */
const RELOAD_SLACK = 1e-5;

export interface Finding {
  step: string;
  status: "ok" | "warning" | "failed";
  detail?: string;
}

/** A step returns a warning if it has one, and throws if it fails. */
type Step = [name: string, run: () => Promise<string | false | undefined>];

function listSteps(
  trainer: Trainer,
  offer: ReadyTrainer,
  probe: Probe,
): Step[] {
  const [first = "regression"] = offer.problems;
  const plain = { classes: CLASSES[first] };
  let usual: Float64Array = new Float64Array();
  const differs = async (variant: Variant) =>
    !isDeepStrictEqual((await probe.predict(variant)).predictions, usual);
  const steps: (Step | false | null)[] = [
    ...offer.problems.map((kind): Step => [
      `fits and predicts ${PROBLEM_WORDS[kind]}`,
      async () => {
        const { targets, predictions } = await probe.predict({
          classes: CLASSES[kind],
        });
        if (kind === first) usual = predictions;
        return (
          relativeError(targets, predictions) >= 1 &&
          "It does no better than a constant on an easy table. Are the predictions in the order of the rows, and of the classes?"
        );
      },
    ]),
    [
      "takes missing values and categories",
      () => probe.predict({ ...plain, isAwkward: true }).then(() => undefined),
    ],
    offer.weights && [
      "weighs rows",
      async () =>
        !(await differs({ ...plain, weighs: true })) &&
        "Its predictions are the same with weights as without.",
    ],
    offer.resource && [
      `lets halving cut down ${offer.resource.param}`,
      async () =>
        !(await differs({
          ...plain,
          params: { [offer.resource?.param ?? ""]: 1 },
        })) && "Its predictions are the same with that parameter at 1.",
    ],
    [
      "loads in a new process what it saved",
      async () => {
        const model = await probe.save(plain);
        await trainer.endProcesses();
        const { predictions } = await probe.predict(plain, model);
        const isNear = (value: number, at: number) =>
          Math.abs(value - (usual[at] ?? NaN)) <= RELOAD_SLACK;
        return (
          !predictions.every(isNear) &&
          "The saved model predicts differently from a fit to the same rows."
        );
      },
    ],
    [
      "gives the same answer twice",
      async () =>
        (await differs(plain)) &&
        "It does not, so results will depend on the worker and on crashes. Use the request's seed.",
    ],
  ];
  return steps.filter((step) => !!step);
}

function explainChange(offer: TrainerOffer): string {
  return offer.status === "broken"
    ? offer.error
    : "A second process has another version. Its `library` and its files must not change from one start to the next.";
}

/** It stops where the first fit fails, since all that follows would say the same. */
export async function* checkTrainer(
  trainer: Trainer,
  access: TrainerAccess,
): AsyncIterable<Finding> {
  await trainer.refresh();
  const { offer } = trainer;
  const starts = "starts and describes itself";
  if (offer.status !== "ready") {
    const detail = offer.status === "broken" ? offer.error : "It was stopped.";
    yield { step: starts, status: "failed", detail };
    return;
  }
  yield { step: starts, status: "ok" };
  const steps = listSteps(trainer, offer, new Probe(offer, access));
  for (const [at, [step, run]] of steps.entries()) {
    try {
      const detail = await run();
      yield detail
        ? { step, status: "warning", detail }
        : { step, status: "ok" };
    } catch (error) {
      const isGone = error instanceof TrainerGone;
      if (!isGone && !(error instanceof FitFailure)) throw error;
      const detail = isGone ? explainChange(trainer.offer) : error.message;
      yield { step, status: "failed", detail };
      if (at === 0 || isGone) return;
    }
  }
}
