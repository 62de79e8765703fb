import type { Candidate, Diagnostics, Metrics } from "@gridfold/spec";
import { measureEffects } from "../explain/effects.js";
import { withBackground } from "../explain/background.js";
import { withIntervals } from "../intervals/calibrate.js";
import type { FittedModel } from "../models/fitted-model.js";
import { modelType } from "../models/registry.js";
import type { Study } from "../study/study.js";
import { diagnose } from "./diagnostics.js";
import { gatherFindings, type Findings } from "./findings.js";
import { predictBlocks, type Predicted } from "./predicted.js";

export interface Refit {
  model: FittedModel;
  train: Metrics;
  test: Metrics | null;
  diagnostics: Diagnostics;
  findings: Findings;
}

export interface KnownPredictions {
  /** Of the model's own training rows. */
  own: Predicted;
  /** Each validation row once, predicted by fits that never saw it. An ensemble and its members have these. */
  outOfFold?: Predicted | undefined;
  /** For an ensemble of fold models: that of one fold's, and rows that it never saw. */
  unseen?: { model: FittedModel; rows: Uint32Array };
}

/** Scores a winner on the test rows, and adds what it needs to give intervals and contributions. */
export function report(
  study: Study,
  winner: Candidate,
  model: FittedModel,
  { own, outOfFold, unseen }: KnownPredictions,
): Refit {
  const { partition } = study;
  const { scored } = partition.layout.final;
  const test =
    partition.countRows(scored) > 0
      ? predictBlocks(study, model, scored)
      : undefined;
  const shown = test ?? outOfFold ?? own;
  const on = test ? "test" : outOfFold ? "validation" : "train";
  const probe = (!test && unseen) || { model, rows: shown.rows };
  const heldOut = outOfFold ?? test;
  return {
    model: withBackground(
      study,
      withIntervals(study, winner, model, heldOut),
      partition.rowsOf(partition.layout.final.train),
    ),
    train: own.metrics,
    test: test?.metrics ?? null,
    diagnostics: {
      ...diagnose(study, shown, on),
      ...measureEffects(study, probe.model, probe.rows),
    },
    findings: {
      ...gatherFindings(study, test),
      unconverged: modelType(model.type).isUnconverged?.(model.state),
    },
  };
}
