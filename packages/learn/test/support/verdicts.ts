import { problemOf, asLoss, parseConfig, verdict } from "@gridfold/spec";
import {
  describeModel,
  drawVerdict,
  nextRound,
  refit,
  scoreFold,
  summarize,
} from "../../src/index.js";
import { drawNormal, hash } from "../../src/numeric/random.js";
import { numbers, studyOf } from "./tables.js";

export const configOf = (rest) =>
  parseConfig({
    name: "n",
    dataset: "d",
    target: "y",
    validation: { folds: 5 },
    ...rest,
  });
export const noise = (row, salt) => drawNormal(hash(salt, row));
export const column = (name, cell) =>
  numbers(
    name,
    Array.from({ length: 500 }, (_, row) => cell(row)),
  );
export const signal = (row) => noise(row, 1) + noise(row, 2);
export const tableWith = (y) => [
  column("a", (row) => noise(row, 1)),
  column("b", (row) => noise(row, 2)),
  column("y", y),
];
export const PLAIN = tableWith((row) => signal(row) + noise(row, 3));

export function evidenceOf(config, folds, scoresOf, planned = {}) {
  const shape = {
    trainRows: 320,
    scoredRows: 80,
    refitRows: 400,
    features: 2,
    oneHotColumns: 2,
    problem: problemOf({}),
    folds,
  };
  const candidates = config.models
    .flatMap((_, entry) => nextRound(config, shape, entry, []))
    .map((candidate) => {
      const scores = scoresOf(candidate);
      return { ...candidate, ...(scores.folds ? scores : { folds: scores }) };
    })
    .map((candidate) => ({ ...candidate, ...summarize(candidate.folds) }))
    .sort(
      (a, b) => asLoss(config.metric, a.mean) - asLoss(config.metric, b.mean),
    );
  const sizes = Array(folds).fill({ trainRows: 320, validationRows: 80 });
  return {
    config,
    plan: {
      target: "y",
      features: [],
      position: null,
      folds: sizes,
      shape,
      ...planned,
    },
    candidates,
    winners: [],
  };
}

/** A candidate's folds and influences, by the study's metric. */
export function scoresOn(study, candidate) {
  const { metric } = study.settings;
  const scores = Array.from(
    { length: study.foldCount },
    (_, fold) => scoreFold(study, [candidate], fold)[0],
  );
  return {
    folds: scores.map(({ metrics }) => metrics[metric]),
    influences: scores.map(({ influences }) => influences[metric]),
  };
}

/** From real fits. */
export function verdictOn(columns, rest, planned = {}) {
  const config = configOf(rest);
  const study = studyOf(columns, {
    ...config,
    classes: config.task === "classification" ? [0, 1] : undefined,
  });
  const scoresOf = (candidate) => scoresOn(study, candidate);
  const evidence = evidenceOf(config, study.foldCount, scoresOf, planned);
  const winners = config.models.map((_, entry) => {
    const best = evidence.candidates.find(
      (candidate) => candidate.entry === entry,
    );
    const { model, ...report } = refit(study, best);
    return {
      entry,
      candidateIndex: best.index,
      description: describeModel(model),
      ...report,
    };
  });
  return verdict.parse(drawVerdict({ ...evidence, winners }));
}

/** From scores that are a given function of the parameters. */
export function verdictBy(rest, scoreOf, folds = 5) {
  const scoresOf = ({ params, type }) =>
    Array.from({ length: folds }, (_, fold) => scoreOf(params, fold, type));
  return drawVerdict(evidenceOf(configOf(rest), folds, scoresOf));
}

export const warningOf = (code, { warnings }) =>
  warnings.find((warning) => warning.code === code);
