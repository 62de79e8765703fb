// The dashboard's pure parts. Each thinning of a chart is checked against a plain twin.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { formatDuration, scoreFormat } from "@gridfold/spec";
import { geoAzimuthalEqualArea, geoPath } from "d3-geo";
import fc from "fast-check";
import { expect, test } from "vitest";
import { modelColors } from "../apps/dashboard/src/charts/colors.js";
import { landInView, loadLand } from "../apps/dashboard/src/charts/land.js";
import { cautionsFor } from "../apps/dashboard/src/compare/differences.js";
import {
  applyEdits,
  configText,
  readYaml,
} from "../apps/dashboard/src/editor/config-text.js";
import { axisOf } from "../apps/dashboard/src/experiment/parameters/axis.js";
import {
  bestByCell,
  recordBreakers,
  sampleByRank,
  visibleDots,
} from "../apps/dashboard/src/experiment/parameters/summaries.js";
import { reasonsOf } from "../apps/dashboard/src/experiment/predict/reasons.js";
import {
  rowOf,
  textOf,
} from "../apps/dashboard/src/experiment/predict/typed-row.js";
import {
  columnFormat,
  formatPercent,
  formatTime,
  timeColumnFormat,
} from "../apps/dashboard/src/format/quantities.js";
import { readRows } from "../packages/learn/dist/features/read-rows.js";

const seeded = { seed: 1, numRuns: 100 };

test("a heat map's cell shows the best of the candidates in it", () => {
  const candidates = fc.array(
    fc.tuple(fc.double({ min: 1e-6, max: 10, noNaN: true }), fc.nat(3)),
    { minLength: 1, size: "large" },
  );
  fc.assert(
    fc.property(candidates, (pairs) => {
      const [x, y] = [0, 1].map((side) =>
        axisOf(
          "p",
          pairs.map((pair) => pair[side]),
        ),
      );
      const cells = pairs.map(
        ([a, b]) => `${x.cells[x.cellOf(a)] && x.cellOf(a)} ${y.cellOf(b)}`,
      );
      expect(cells.join()).not.toContain("undefined");
      expect(bestByCell(x, y)).toEqual(
        [...cells.keys()].filter(
          (index) => cells.indexOf(cells[index]) === index,
        ),
      );
    }),
    seeded,
  );
});

test("the records over time are those that a replay in order of time finds", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(20)), (seconds) => {
      const replay = [...seconds.keys()].sort(
        (a, b) => seconds[a] - seconds[b] || a - b,
      );
      expect(recordBreakers(seconds)).toEqual(
        replay.filter((rank, step) =>
          replay.slice(0, step).every((earlier) => rank < earlier),
        ),
      );
    }),
    seeded,
  );
});

test("100,000 candidates come down to what a chart can hold, with the best among them", () => {
  const scores = Array.from({ length: 100_000 }, (_, rank) => 1 + rank / 1000);
  const axis = axisOf(
    "regParam",
    scores.map((_, rank) => 10 ** (((rank * 7919) % 100_000) / 25_000 - 4)),
  );
  expect(axis.ticks.map(({ label }) => label)).toEqual([
    "0.0001",
    "0.001",
    "0.01",
    "0.1",
  ]);
  const dots = visibleDots(axis, scores);
  expect(dots.length).toBeLessThan(4000);
  expect(dots[0]).toBe(0);
  const lines = sampleByRank(scores.length, 300);
  expect([new Set(lines).size, lines[0], lines[59], lines.at(-1)]).toEqual([
    300, 0, 59, 99_999,
  ]);
});

test("a map leaves out land, and none that would be seen", async () => {
  const atlas = createRequire(import.meta.url).resolve(
    "world-atlas/countries-110m.json",
  );
  const pieces = await loadLand(
    `data:application/json;base64,${readFileSync(atlas, "base64")}`,
  );
  const all = pieces.map(({ rings }) => ({
    type: "Polygon",
    coordinates: rings,
  }));
  const places = {
    Sweden: [15, 62],
    Fiji: [180, -17],
    "South Pole": [0, -88],
    Chile: [-71, -35],
    Alaska: [-170, 64],
  };
  for (const [name, [longitude, latitude]] of Object.entries(places)) {
    const projection = geoAzimuthalEqualArea()
      .rotate([-longitude, -latitude])
      .scale(900)
      .translate([300, 200])
      .clipAngle(90)
      .clipExtent([
        [0, 0],
        [600, 400],
      ]);
    const drawn = (polygons) =>
      polygons.map((each) => geoPath(projection)(each)).filter(Boolean);
    const kept = landInView(pieces, projection, 600, 400);
    expect(drawn(kept), name).toEqual(drawn(all));
    expect(kept.length, name).toBeLessThan(all.length / 2);
  }
});

test("any name goes from the form into the YAML and back unchanged", () => {
  const names = fc.oneof(
    fc.string({ minLength: 1 }),
    fc.constantFrom(
      "007",
      "1e3",
      "null",
      "true",
      "a: b",
      "#",
      "__proto__",
      "two\nlines",
    ),
  );
  fc.assert(
    fc.property(names, (name) => {
      const text = applyEdits(configText({ models: [{ type: "tree" }] }), [
        [["target"], name],
        [["features"], [name]],
        [["models", 0, "name"], name],
      ]);
      expect(readYaml(text)).toEqual({
        models: [{ type: "tree", name }],
        target: name,
        features: [name],
      });
    }),
    seeded,
  );
});

test("an edit keeps comments, removes a map with its last key, and never changes an alias's other uses", () => {
  expect(
    applyEdits("# why\nseed: 1 # lucky\nsearch: {trials: 5}\n", [
      [["seed"], 2],
      [["search", "trials"], undefined],
    ]),
  ).toBe("# why\nseed: 2 # lucky\n");
  const shared =
    "models:\n  - {grid: &both {maxDepth: [1]}}\n  - {grid: *both}\n";
  for (const index of [0, 1]) {
    const { models } = readYaml(
      applyEdits(shared, [
        [
          ["models", index, "grid", "maxDepth"],
          [2, 3],
        ],
      ]),
    );
    expect([models[index].grid, models[1 - index].grid]).toEqual([
      { maxDepth: [2, 3] },
      { maxDepth: [1] },
    ]);
  }
});

test("a type keeps its colour, and eight entries all differ", () => {
  const types = [
    "kernel",
    "kernel",
    "gbt",
    "linear",
    "gbt",
    "forest",
    "tree",
    "logistic",
  ];
  const colorOf = modelColors(
    types.map((type, index) => ({ name: String(index), type })),
  );
  expect(new Set(types.map((_, index) => colorOf(String(index)))).size).toBe(8);
  expect(colorOf("2")).toBe(
    modelColors([{ name: "other", type: "gbt" }])("other"),
  );
});

test("a comparison warns of what differs, and only of that", () => {
  const config = {
    seed: 1,
    where: [],
    derived: [],
    validation: { method: "kfold" },
  };
  const base = {
    dataset: "a",
    target: "y",
    metric: "rmse",
    rows: { used: 9, dropped: [] },
    folds: [{ trainRows: 6 }],
    config,
  };
  const titles = (change) =>
    cautionsFor([base, { ...base, ...change }]).map(({ title }) => title);
  expect(
    titles({
      config: { ...config, validation: { method: "kfold", folds: 3 } },
    }),
  ).toEqual([]);
  expect(titles({ config: { ...config, seed: 2 } })).toEqual([
    "The folds differ",
  ]);
  expect(titles({ rows: { used: 8, dropped: [] } })).toEqual([
    "The rows differ",
  ]);
  expect(titles({ dataset: "b", metric: "mae" })).toEqual([
    "The data differs",
    "The metrics differ",
  ]);
  expect(titles({ config: { ...config, weight: "w" } })).toEqual([
    "The weights differ",
  ]);
  expect(titles({ target: "z" })).toEqual(["The targets differ"]);
});

test("figures line up, and nothing that is not zero is written as zero", () => {
  expect([2.56, -0.0123, 0.00004, null].map(scoreFormat(2.56))).toEqual([
    "2.560",
    "−0.012",
    "0.00004",
    "–",
  ]);
  expect([48_123.4, 3e-27].map((score) => scoreFormat(score)(score))).toEqual([
    "48,123",
    "3e−27",
  ]);
  expect(
    [[2013], [1012, 1012.3], [5e-7, 100]].map((column) =>
      column.map(columnFormat(column)),
    ),
  ).toEqual([["2013"], ["1012.0", "1012.3"], ["5e−7", "100"]]);
  expect([0, 0.004, 0.5, 0.998].map(formatPercent)).toEqual([
    "0%",
    "0.4%",
    "50%",
    "99.8%",
  ]);
  expect([999.7, 59_700, 3_599_000].map(formatDuration)).toEqual([
    "1 s",
    "1 min 0 s",
    "1 h 0 min",
  ]);
  expect(
    [
      "2020-01-02T00:00:00.000Z",
      "2020-01-02T06:00:00Z",
      "2020-01-02T06:00:07.000Z",
    ].map(formatTime),
  ).toEqual(["2020-01-02", "2020-01-02 06:00", "2020-01-02 06:00:07"]);
  const times = ["2020-01-02T00:00:00Z", "2020-01-02T06:00:00Z"];
  expect(times.map(timeColumnFormat(times))).toEqual([
    "2020-01-02 00:00",
    "2020-01-02 06:00",
  ]);
});

test("the reasons that are shown add up to all the contributions, and are the largest", () => {
  const contributions = fc.dictionary(
    fc.string(),
    fc.integer({ min: -99, max: 99 }),
  );
  const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);
  fc.assert(
    fc.property(contributions, fc.integer({ min: 1, max: 9 }), (all, most) => {
      const reasons = reasonsOf(all, most);
      const values = Object.values(all);
      const named = reasons.filter(({ column }) => column !== undefined);
      expect(reasons).toHaveLength(Math.min(most, values.length));
      expect(sumOf(reasons.map(({ value }) => value))).toBe(sumOf(values));
      expect(sumOf(reasons.map(({ columns }) => columns))).toBe(values.length);
      expect(named.map(({ column }) => Math.abs(all[column]))).toEqual(
        values
          .map(Math.abs)
          .sort((a, b) => b - a)
          .slice(0, named.length),
      );
    }),
    seeded,
  );
});

test("a dataset's value that is put in the form is read back as itself, however training wrote it", () => {
  const number = fc.oneof(
    fc.integer({ min: -1e7, max: 1e7 }).map((whole) => whole / 1000),
    fc
      .double({ noNaN: true, noDefaultInfinity: true })
      .map((value) => value + 0),
  );
  const time = fc.date({
    min: new Date(0),
    max: new Date(4e12),
    noInvalidDate: true,
  });
  const reading = fc.constantFrom(
    {},
    { decimalMark: "," },
    { decimalMark: ".", unit: "%" },
    { dateOrder: "day-first" },
  );
  fc.assert(
    fc.property(
      number,
      time,
      fc.boolean(),
      reading,
      (amount, when, flag, read) => {
        const inputs = [
          { name: "__proto__", type: "number", reading: read },
          { name: "when", type: "time", reading: read },
          { name: "flag", type: "boolean" },
          { name: "gap", type: "number" },
        ];
        const texts = [amount, when.toISOString(), flag, null].map((cell, at) =>
          textOf(cell, inputs[at]),
        );
        const sent = JSON.parse(JSON.stringify(rowOf(inputs, texts)));
        const { columns } = readRows([sent], inputs, () => {});
        expect(columns.map(({ values }) => values[0])).toEqual([
          amount,
          when.getTime(),
          Number(flag),
          NaN,
        ]);
      },
    ),
    seeded,
  );
});

test("a proposal's comment cannot change its config, whatever names it quotes", () => {
  const config = { name: "homes", target: "y", models: [{ type: "boost" }] };
  const part = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("\n", "\r", "\u0085", "\u2028", "seed: 2"),
  );
  fc.assert(
    fc.property(fc.array(part), (parts) => {
      const text = configText(config, {
        target: parts.join(""),
        models: "A list.",
      });
      expect(readYaml(text)).toEqual(config);
      expect(text).toContain("# A list.\nmodels:");
    }),
    seeded,
  );
});
