// Contests whose true outcome is known. Every rival gets one common feature and some of its own, and all the
// features count alike. So the rivals are exactly equal, unless the first one's features are given more weight.
import {
  drawNormal,
  drawVerdict,
  fitModel,
  hash,
  measure,
  modelType,
  scoreFold,
  Study,
  summarize,
  TrainingSet,
  type Evidence,
  type RankedCandidate,
} from "@gridfold/learn";
import {
  asLoss,
  parseConfig,
  type Candidate,
  type ExperimentConfig,
  type MetricName,
  type NumericColumn,
  type Plan,
  type Validation,
} from "@gridfold/spec";
import { designOf } from "./holdout.js";

export interface Scenario {
  name: string;
  rows: number;
  model: Pick<Candidate, "type" | "params">;
  metric?: MetricName;
  /** The column that it may name is "unit". */
  validation?: Partial<Validation>;
  rivals?: number;
  /** How many features each rival has of its own, and their weight together. Noise has 1. */
  features?: number;
  weight?: number;
  classes?: 2 | 3;
  /** Half the variance of every column is then between the groups. */
  groups?: number;
  /** The correlation of every column with its value in the row before. */
  persistence?: number;
}

function drawColumn(
  { rows, groups, persistence }: Scenario,
  key: number,
): Float64Array {
  const values = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    let value = drawNormal(hash(key, row));
    if (groups) {
      value += drawNormal(hash(key, rows + (row % groups)));
      value *= Math.SQRT1_2;
    } else if (persistence && row > 0) {
      value *= Math.sqrt(1 - persistence ** 2);
      value += persistence * values[row - 1];
    }
    values[row] = value;
  }
  return values;
}

function named(name: string, values: Float64Array): NumericColumn {
  return { name, type: "number", values };
}

/** One for each rival. They have the same target and folds. */
function drawStudies(
  scenario: Scenario,
  config: ExperimentConfig,
  advantage: number,
): Study[] {
  const { rows, rivals = 2, features = 1, weight = 0.7, classes } = scenario;
  let columns = 0;
  const draw = () => drawColumn(scenario, hash(config.seed, columns++));
  const [common, noise] = [draw(), draw()];
  const own = Array.from({ length: rivals }, () =>
    Array.from({ length: features }, draw),
  );
  const cuts = classes === 2 ? [0] : [-0.7, 0.7];
  const target = common.map((value, row) => {
    let sum = value + noise[row];
    own.forEach((lists, rival) => {
      const each = (weight + (rival ? 0 : advantage)) / Math.sqrt(features);
      for (const list of lists) sum += each * list[row];
    });
    return classes ? cuts.filter((cut) => sum > cut).length : sum;
  });
  const units = target.map((_, row) => row % (scenario.groups ?? rows));
  return own.map((lists) => {
    const used = [common, ...lists, target].map((values, at) =>
      named(`x${at}`, values),
    );
    const design = {
      ...designOf(used, classes && [0, 1, 2].slice(0, classes)),
      foldColumn: config.validation.column ?? null,
    };
    const table = { rowCount: rows, columns: [...used, named("unit", units)] };
    return new Study(table, design, config);
  });
}

function planOf(study: Study): Plan {
  const folds = Array.from({ length: study.foldCount }, (_, fold) => {
    const { partition, split } = study.foldAt(fold);
    const scoredRows = partition.countRows(split.scored);
    const trainRows = partition.countRows(split.train);
    return { trainRows, validationRows: scoredRows, scoredRows };
  });
  return { ...study.design, folds, rows: { train: 0 } } as Plan;
}

function rank(study: Study, candidate: Candidate, metric: MetricName) {
  const scores = Array.from(
    { length: study.foldCount },
    (_, fold) => scoreFold(study, [candidate], fold)[0],
  );
  const folds = scores.map(({ metrics }) => metrics[metric] ?? NaN);
  const influences = scores.map((score) => score.influences[metric]);
  return { ...candidate, folds, influences, ...summarize(folds) };
}

/** Fits on all the training rows, as a winner is fitted. */
function scoreOnTestRows(study: Study, winner: Candidate, metric: MetricName) {
  const { train, scored } = study.partition.layout.final;
  const training = new TrainingSet(study, train, { kept: true });
  const { state } = fitModel(training, winner);
  const rows = study.partition.rowsOf(scored);
  const { inputs } = training.read(rows);
  const predicted = modelType(winner.type).predict(state, inputs);
  return measure(study.outcomeOf(rows, predicted), [metric])[metric] ?? NaN;
}

/** Returns the function that holds one contest, with real fits and the product's own verdict. */
export function contestsOf(scenario: Scenario) {
  const { model, metric = "rmse", rivals = 2, classes } = scenario;
  const common = parseConfig({
    name: "contest",
    dataset: "simulated",
    target: "y",
    task: classes ? "classification" : "regression",
    metric,
    validation: { testFraction: 0, ...scenario.validation },
    models: Array.from({ length: rivals }, (_, at) => ({
      ...model,
      name: `rival${at}`,
    })),
  });
  return (seed: number, advantage = 0) => {
    const config = { ...common, seed };
    const studies = drawStudies(scenario, config, advantage);
    const candidates: RankedCandidate[] = studies
      .map((study, at) =>
        rank(study, { ...model, index: at, entry: at }, metric),
      )
      .sort((a, b) => asLoss(metric, a.mean - b.mean));
    const plan = planOf(studies[0]);
    const evidence: Evidence = { config, plan, candidates, winners: [] };
    const [winner] = candidates;
    return {
      evidence,
      verdict: drawVerdict(evidence),
      testScore: () => scoreOnTestRows(studies[winner.entry], winner, metric),
    };
  };
}
