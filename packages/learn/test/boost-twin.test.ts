import { BOOST_LOSSES, withDefaults } from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Booster } from "../src/boost/booster.js";
import {
  objectiveOf,
  scaledTarget,
  temperStep,
  toPredictions,
} from "../src/boost/objective.js";
import { examplesAt, prepareRun } from "../src/boost/prepare-run.js";
import { settingsOf } from "../src/boost/settings.js";
import { TrainingSet } from "../src/index.js";
import { quantileOf } from "../src/numeric/statistics.js";
import { withArena } from "../src/wasm/arena.js";
import {
  goesLeft,
  plainBin,
  plainScorer,
  plainSums,
  plainTerms,
  readWithGaps,
  rulesOf,
} from "./support/plain-newton.js";
import {
  anyColumns,
  fitAll,
  numbers,
  SEEDED,
  simulateColumns,
  studyOf,
  uniformFrom,
} from "./support/tables.js";

const CLASS_COUNTS = { logistic: 2, softmax: 3 };

/** The table, with a target that suits the loss. */
function tableFor(loss, columns) {
  const { values } = columns.at(-1);
  const count = CLASS_COUNTS[loss];
  const sorted = values.toSorted();
  const y = values.map((value) =>
    count
      ? Math.floor((sorted.indexOf(value) * count) / values.length)
      : value - sorted[0],
  );
  return [
    columns.with(-1, numbers("y", y)),
    { classes: count && [...Array(count).keys()] },
  ];
}

function runOf(loss, columns, params, weights) {
  const study = studyOf(...tableFor(loss, columns));
  const training = new TrainingSet(study, study.partition.layout.final.train, {
    kept: true,
  });
  const settings = settingsOf(
    withDefaults("boost", { objective: loss, ...params }),
    training,
  );
  const objective = objectiveOf(
    settings,
    training.targets,
    weights,
    study.problem,
  );
  return prepareRun(
    training,
    settings,
    objective,
    examplesAt(training, weights),
    weights,
  );
}

function roundsOf(run, count, shardRows?) {
  return withArena((arena) => {
    const booster = new Booster(arena, run, shardRows);
    return Array.from({ length: count }, () => booster.addRound());
  });
}

/** Follows a tree's growth, and checks that each step is the best one allowed. Returns its leaves' rows. */
function checkSplits({ columns, settings }, bins, output, gain, splits) {
  const [{ growPolicy, numLeaves, maxDepth }] = settings.styles;
  const tests = columns.flatMap((column, at) =>
    (column.output ?? output) === output
      ? rulesOf(column).map(
          ([offset, limit]) =>
            (row) =>
              goesLeft(bins[at][row], offset, limit),
        )
      : [],
  );
  const bestIn = (group) =>
    Math.max(
      0,
      ...tests.map((isLeft) =>
        group.reduce((sum, { rows }) => sum + gain(rows, isLeft), 0),
      ),
    );
  const leafOf = (rows, depth) => ({
    rows,
    depth,
    best: depth < maxDepth ? bestIn([{ rows }]) : 0,
  });
  const leaves = [leafOf([...bins[0].keys()], 0)];
  const slack = 1e-3;
  splits.forEach(({ leaf, column, rule, gain: stated }, index) => {
    const isLeft = (row) => goesLeft(bins[column][row], rule & 255, rule >> 8);
    const { rows, depth } = leaves[leaf];
    expect(stated).toBeCloseTo(gain(rows, isLeft), 3);
    const before = splits[index - 1];
    const shortfalls = {
      lossguide: () => Math.max(...leaves.map((other) => other.best)) - stated,
      depthwise: () =>
        Math.max(
          ...leaves.map((other) =>
            other.depth < depth && other.best > slack
              ? Infinity
              : other.depth === depth
                ? other.best
                : 0,
          ),
        ) - stated,
      // A level's split is judged at its first leaf.
      symmetric: () =>
        before?.column === column && before.rule === rule
          ? 0
          : bestIn(leaves) -
            leaves.reduce((sum, other) => sum + gain(other.rows, isLeft), 0),
    };
    expect(shortfalls[growPolicy]()).toBeLessThan(slack);
    leaves[leaf] = leafOf(rows.filter(isLeft), depth + 1);
    leaves.push(
      leafOf(
        rows.filter((row) => !isLeft(row)),
        depth + 1,
      ),
    );
  });
  expect(leaves.length).toBeLessThanOrEqual(numLeaves);
  expect(Math.max(...leaves.map(({ depth }) => depth))).toBeLessThanOrEqual(
    maxDepth,
  );
  const hasRoom = growPolicy !== "symmetric" && leaves.length < numLeaves;
  expect(leaves.filter(({ best }) => hasRoom && best > slack)).toEqual([]);
  return leaves.map(({ rows }) => rows);
}

const anyParams = fc.record({
  growPolicy: fc.constantFrom("lossguide", "depthwise", "symmetric"),
  numLeaves: fc.integer({ min: 2, max: 7 }),
  maxDepth: fc.integer({ min: 1, max: 4 }),
  minChildSamples: fc.integer({ min: 1, max: 6 }),
  minChildWeight: fc.constantFrom(0.001, 1.1371),
  regAlpha: fc.constantFrom(0, 0.3),
  regLambda: fc.constantFrom(0, 2),
  maxBin: fc.constantFrom(3, 9),
  earlyStopping: fc.constant(false),
});

test.each(BOOST_LOSSES)(
  "with the loss %s, trees, leaves and losses are those of plain Newton boosting",
  (loss) => {
    const tables = anyColumns({ mostRows: 60, mostFeatures: 20 });
    const property = fc.property(
      tables,
      anyParams,
      fc.boolean(),
      (columns, params, isWeighted) => {
        const random = uniformFrom(3);
        const weights = isWeighted
          ? columns.at(-1).values.map(() => 0.2 + 2 * random())
          : undefined;
        const run = runOf(loss, columns, params, weights);
        const { objective, fitted, settings } = run;
        fc.pre(run.columns.length > 0);
        const bins = run.columns.map(({ column, fittedBins }) =>
          fittedBins
            ? [...fittedBins]
            : readWithGaps(fitted.inputs, column.feature).map((value) =>
                plainBin(column, value),
              ),
        );
        const y = [...fitted.targets].map((target) =>
          scaledTarget(objective, target),
        );
        const scores = y.map(() => [...objective.starts]);
        for (const { trees, lossBefore } of roundsOf(run, 2)) {
          const terms = trees.map((_, output) =>
            y.map((target, row) =>
              plainTerms(
                loss,
                objective.shape,
                target,
                scores[row],
                output,
              ).map((term) => term * (weights?.[row] ?? 1)),
            ),
          );
          expect(lossBefore).toBeCloseTo(
            terms.flat().reduce((sum, each) => sum + each[2], 0),
            3,
          );
          trees.forEach(({ splits, values }, output) => {
            const { step, gain } = plainScorer(terms[output], settings);
            const quantileIn = (rows) =>
              quantileOf(
                Float64Array.from(rows, (row) => y[row] - scores[row][0]),
                objective.quantile,
                weights && Float64Array.from(rows, (row) => weights[row]),
              );
            checkSplits(run, bins, output, gain, splits).forEach(
              (rows, leaf) => {
                const full = objective.quantile
                  ? quantileIn(rows)
                  : temperStep(objective, step(rows));
                expect(values[leaf]).toBeCloseTo(0.1 * full, 5);
                for (const row of rows) scores[row][output] += values[leaf];
              },
            );
          });
        }
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 8 });
  },
);

test.each(["squared", "quantile", "logistic", "softmax"])(
  "with the loss %s, any division into shards gives the same trees",
  (loss) => {
    const property = fc.property(
      anyColumns({ mostRows: 400 }),
      fc.integer({ min: 5, max: 150 }),
      (columns, shardRows) => {
        const run = runOf(
          loss,
          columns,
          { subsample: 0.7, colsampleBytree: 0.6, colsampleBynode: 0.7 },
          undefined,
        );
        const treesOf = (size?) =>
          roundsOf(run, 5, size).map(({ trees }) => trees);
        expect(treesOf(shardRows)).toEqual(treesOf());
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 8 });
  },
);

test("a table of several shards and batches is predicted bit for bit as by a plain walk", () => {
  const columns = simulateColumns(5, 70_000, ["smooth", "gappy", "category"]);
  const params = {
    nEstimators: 3,
    earlyStopping: false,
    numLeaves: 9,
    maxBin: 8,
    subsample: 0.7,
  };
  const { model, training, predictions } = fitAll(columns, "boost", params);
  const plain = toPredictions(
    model.state,
    Float64Array.from(plainSums(model.state, training.inputs)),
  );
  expect(predictions.findIndex((value, row) => value !== plain[row])).toBe(-1);
  // Rows that were not drawn must have followed the trees too.
  const squares = training.targets.reduce(
    (sum, y, row) => sum + (y - plain[row]) ** 2,
    0,
  );
  expect(model.state.learningCurve.train.at(-1)).toBeCloseTo(
    Math.sqrt(squares / plain.length),
    4,
  );
});
