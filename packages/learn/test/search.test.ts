import { countCandidates, parseConfig } from "@gridfold/spec";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expandGrids, nextRound, scheduleSearch } from "../src/index.js";
import { hash } from "../src/numeric/random.js";
import { Parzen } from "../src/search/parzen.js";
import { SEEDED, SHAPE } from "./support/tables.js";

const SAMPLERS = ["random", "halving", "tpe"];
const RANGES = {
  maxDepth: { min: 1, max: 9 },
  stepSize: { min: 0.001, max: 1, log: true },
  minInstancesPerNode: { min: 1, max: 500, log: true },
  subsamplingRate: { min: 0.1, max: 1, step: 0.1 },
  lossType: ["squared", "absolute"],
};
const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1);

function configOf(search, grid, seed = 1) {
  return parseConfig({
    name: "n",
    dataset: "d",
    target: "y",
    seed,
    search,
    models: [{ type: "gbt", grid }],
  });
}

/** Few values, so that there are ties, and some failures. */
const roughLoss = ({ index, share = 1 }) =>
  [null, NaN, 1, 2, 2, 3, 4][hash(index, 1 / share) % 7];

function runSearch(
  config,
  {
    lossOf = roughLoss,
    reorder = (history) => history,
    entry = 0,
    shape = SHAPE,
  } = {},
) {
  const history = [];
  for (let round = 0; ; round++) {
    const candidates = nextRound(config, shape, entry, reorder(history));
    if (candidates.length === 0) return history;
    history.push(
      ...candidates.map((candidate) => ({
        ...candidate,
        round,
        loss: lossOf(candidate),
      })),
    );
  }
}

const pointsIn = (history) => [
  ...new Map(
    history.map(({ index, params }) => [index, JSON.stringify(params)]),
  ).values(),
];

test("a grid is one round with each point once, however large, under the indices it always had", () => {
  const models = [
    { type: "tree", grid: { maxDepth: [3, 1, 3] } },
    {
      type: "gbt",
      grid: { maxIter: upTo(100), minInstancesPerNode: upTo(120) },
    },
  ];
  const config = parseConfig({ name: "n", dataset: "d", target: "y", models });
  const { candidates, schedule } = scheduleSearch(config, SHAPE);
  expect(JSON.stringify(candidates)).toBe(
    JSON.stringify(expandGrids(config.models)),
  );
  expect(new Set(pointsIn(candidates)).size).toBe(12_002);
  expect(schedule.laterCosts).toEqual([0, 0]);
  expect(runSearch(config)).toHaveLength(2);
});

describe.each(SAMPLERS)("%s", (method) => {
  test.each([
    [{ maxDepth: [1, 2, 3], stepSize: [0.1, 0.2] }, 6],
    [
      {
        maxDepth: { min: 1, max: 3 },
        stepSize: { min: 0.1, max: 0.3, step: 0.2 },
      },
      6,
    ],
    [{ minInstancesPerNode: { min: 1, max: 49, log: true } }, 49],
    [{ minInstancesPerNode: { min: 1, max: 51, log: true } }, 50],
    [{ maxDepth: [4, 4] }, 1],
    [{}, 1],
  ])("50 trials of %j are %i distinct points", (grid, count) => {
    const points = pointsIn(runSearch(configOf({ method, trials: 50 }, grid)));
    expect([points.length, new Set(points).size]).toEqual([count, count]);
  });

  test("the order in which results came in changes nothing, and every point is in its ranges", () => {
    const property = fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 40 }),
      (seed, trials) => {
        const config = configOf({ method, trials }, RANGES, seed);
        const history = runSearch(config);
        const shuffle = (some) =>
          some.toSorted((a, b) => hash(seed, a.index) - hash(seed, b.index));
        expect(runSearch(config, { reorder: shuffle })).toEqual(history);
        expect(new Set(pointsIn(history)).size).toBe(trials);
        for (const { params } of history) {
          expect(upTo(9)).toContain(params.maxDepth);
          expect(upTo(10).map((tenths) => tenths / 10)).toContain(
            params.subsamplingRate,
          );
          expect(params.stepSize >= 0.001 && params.stepSize <= 1).toBe(true);
          expect(upTo(500)).toContain(params.minInstancesPerNode);
        }
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 10 });
  });

  test("each entry owns its indices, in a space of 10^12 points that is never expanded", () => {
    const grid = {
      maxIter: upTo(10_000),
      minInstancesPerNode: upTo(10_000),
      minInfoGain: upTo(10_000),
    };
    const models = [
      { name: "a", type: "gbt", grid },
      { type: "tree", grid: { maxDepth: [1, 2] } },
      { type: "gbt", grid },
    ];
    const config = parseConfig({
      ...configOf({ method, trials: 14 }, {}),
      models,
    });
    const indices = [0, 1, 2].map((entry) => [
      ...new Set(runSearch(config, { entry }).map(({ index }) => index + 1)),
    ]);
    expect(indices).toEqual([upTo(14), [15, 16], upTo(30).slice(16)]);
  });

  test("the plan counts every round", () => {
    const config = configOf({ method, trials: 30 }, RANGES);
    const history = runSearch(config, { lossOf: ({ index }) => index });
    const { schedule } = scheduleSearch(config, SHAPE);
    expect(schedule.work).toMatchObject({
      candidates: 30,
      fits: 3 * history.length,
    });
    expect(schedule.laterCosts[0] > 0).toBe(method !== "random");
  });
});

test("random draws each order of magnitude equally, and more trials keep the first ones", () => {
  const draw = (trials, seed) =>
    runSearch(configOf({ method: "random", trials }, RANGES, seed)).map(
      ({ params }) => params,
    );
  const many = draw(1500);
  expect(
    many.filter(({ stepSize }) => stepSize < 0.01).length / 1500,
  ).toBeCloseTo(1 / 3, 1);
  expect(draw(20)).toEqual(many.slice(0, 20));
  expect(draw(20, 2)).not.toEqual(many.slice(0, 20));
});

test("tpe works in rounds of a fixed size, and finds a far better point than random", () => {
  const lossOf = ({ params }) =>
    (params.maxDepth - 6) ** 2 / 9 +
    Math.log10(params.stepSize / 0.05) ** 2 +
    Math.log10(params.minInstancesPerNode / 20) ** 2 +
    Number(params.lossType === "squared");
  const medianBest = (method) =>
    upTo(9)
      .map((seed) =>
        Math.min(
          ...runSearch(configOf({ method }, RANGES, seed), { lossOf }).map(
            ({ loss }) => loss,
          ),
        ),
      )
      .sort((a, b) => a - b)[4];
  expect(medianBest("tpe")).toBeLessThan(medianBest("random") / 4);
  const rounds = runSearch(
    configOf({ method: "tpe", trials: 23, roundSize: 5 }, RANGES),
  ).map(({ round }) => round);
  expect(rounds.join("")).toBe("00000000001111122222333");
});

test("tpe's draws join the values of different good points, and do not pile up at the ends", () => {
  const axis = { size: Infinity, isOrdered: true };
  const corners = [0, 1].map((end) => ({ places: [end, end], weight: 1000 }));
  const good = new Parzen([axis, axis], corners, [0.05, 0.05]);
  const draws = upTo(1000).map((key) => good.draw(hash(1, key)));
  const joined = draws.filter(([a, b]) => Math.abs(a - b) > 0.5);
  expect(joined.length / 1000).toBeCloseTo(0.5, 1);
  expect(draws.flat().filter((place) => place <= 0 || place >= 1)).toEqual([]);
});

describe("halving", () => {
  const byRows = { method: "halving", resource: "rows" };
  const grid = { maxDepth: upTo(9), minInstancesPerNode: upTo(12) };
  const rungs = (history) =>
    [...new Set(history.map(({ round }) => round))].map((round) => {
      const members = history.filter((each) => each.round === round);
      return [members.length, members[0].share];
    });
  const lossOf = ({ index }) => -index;

  test("keeps a third each round, and gives the last round everything", () => {
    const config = configOf(byRows, grid);
    const history = runSearch(config, { lossOf });
    expect(countCandidates(config.models[0], config.search)).toBe(108);
    expect(rungs(history)).toEqual([
      [108, 1 / 27],
      [36, 1 / 9],
      [12, 1 / 3],
      [4, undefined],
    ]);
    expect(history.slice(-4).map(({ index }) => index)).toEqual([
      104, 105, 106, 107,
    ]);
  });

  test("has fewer rounds where a share would be too small to learn from", () => {
    const rungsAt = (search, trainRows) =>
      rungs(
        runSearch(configOf({ ...byRows, ...search }, grid), {
          lossOf,
          shape: { ...SHAPE, trainRows },
        }),
      );
    expect(rungsAt({}, 600)).toEqual([
      [108, 1 / 3],
      [36, undefined],
    ]);
    expect(rungsAt({}, 40)).toEqual([[108, undefined]]);
    expect(rungsAt({ resource: "trees", factor: 4 }, 40)).toEqual([
      [108, 1 / 4],
      [27, undefined],
    ]);
  });

  test("compares only within a round, so an easy early score never outranks a later one", () => {
    const easyFirst = (candidate) =>
      (candidate.share === 1 / 27 ? -1000 : 0) -
      candidate.index * (candidate.share === 1 / 27 ? 1 : -1);
    const history = runSearch(configOf(byRows, grid), {
      lossOf: easyFirst,
    });
    expect(history.slice(-4).map(({ index }) => index)).toEqual([
      72, 73, 74, 75,
    ]);
  });

  test("never promotes a score that is missing, NaN or infinite", () => {
    const config = configOf(byRows, grid);
    const history = runSearch(config, {
      lossOf: ({ index }) =>
        index === 50 ? 1 : [null, NaN, -Infinity][index % 3],
    });
    expect(history.slice(108).map(({ index }) => index)).toEqual([50, 50, 50]);
    expect(runSearch(config, { lossOf: () => null })).toHaveLength(108);
  });
});
