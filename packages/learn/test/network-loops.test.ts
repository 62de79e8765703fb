// The network's WebAssembly loops beside their plain twins.
import { withDefaults } from "@gridfold/spec";
import fc from "fast-check";
import { expect, test } from "vitest";
import { modelType, TrainingSet } from "../src/index.js";
import { learnCodings, positionOf } from "../src/network/coding.js";
import { Passes } from "../src/network/passes.js";
import {
  floatsAt,
  recordFloats,
  writeRecords,
} from "../src/network/records.js";
import { settle } from "../src/network/settings.js";
import { architectureOf } from "../src/network/start.js";
import { Trainer } from "../src/network/trainer.js";
import { allRows } from "../src/numeric/rows.js";
import { withArena } from "../src/wasm/arena.js";
import {
  plainAdam,
  plainLoss,
  plainScores,
  withCurves,
} from "./support/plain-network.js";
import {
  anyColumns,
  fitAll,
  numbers,
  SEEDED,
  simulateColumns,
  studyOf,
  uniformFrom,
} from "./support/tables.js";

test("predictions have the bits of a plain network's", () => {
  const anyParams = fc.record({
    hiddenLayerSizes: fc.constantFrom(1, "8", "13,5", "9,17,3"),
    activation: fc.constantFrom("gelu", "relu"),
    embeddingSize: fc.integer({ min: 1, max: 6 }),
    maxBins: fc.integer({ min: 1, max: 20 }),
    nNetworks: fc.integer({ min: 1, max: 2 }),
  });
  const anyTable = anyColumns({ mostRows: 140, mostFeatures: 6 });
  const property = fc.property(anyTable, anyParams, (columns, params) => {
    const { model, training, predictions } = fitAll(columns, "mlp", {
      ...params,
      maxEpochs: 4,
    });
    const { codings, networks, offset, unit } = model.state;
    const cell = new Float64Array(1);
    const plain = predictions.map((_, row) => {
      const positions = codings.map((coding) => {
        training.inputs.read(coding.feature, row, cell, true);
        return Math.fround(positionOf(cell[0], coding));
      });
      const sum = networks.reduce(
        (total, weights) =>
          total + plainScores(model.state, weights, positions, Math.fround)[0],
        0,
      );
      return offset + unit * (sum / networks.length);
    });
    expect(modelType("mlp").predict(model.state, training.inputs)).toEqual(
      plain,
    );
  });
  fc.assert(property, { ...SEEDED, numRuns: 25 });
});

/** More rows than one pass takes, and not a multiple of 4. */
const ROWS = 70;

/** The layers' padding is 0, as it always is. */
function randomWeights({ size, layers }, random) {
  const weights = Float32Array.from({ length: size }, () => random() - 0.5);
  for (const { inputs, units, rows, columns, matrix } of layers) {
    // The biases are the row after the matrix.
    for (let row = 0; row <= rows; row++) {
      const start = matrix + row * columns;
      const used = row < inputs || row === rows ? units : 0;
      weights.fill(0, start + used, start + columns);
    }
  }
  return weights;
}

/** The loss and the gradients of one batch of weighted rows. */
function differentiate(classCount, params) {
  const random = uniformFrom(classCount);
  const drawn = (name, draw) =>
    numbers(name, Array.from({ length: ROWS }, draw));
  const columns = simulateColumns(3, ROWS, ["smooth", "gappy", "category"]);
  if (classCount > 0) {
    columns[3] = drawn("y", () => Math.floor(random() * classCount));
  }
  const study = studyOf([drawn("w", () => 0.1 + random()), ...columns], {
    weight: "w",
    classes: classCount > 0 ? [...Array(classCount).keys()] : undefined,
  });
  const training = new TrainingSet(study, study.partition.layout.final.train, {
    kept: true,
  });
  const { kind } = study.problem;
  const settings = settle(withDefaults("mlp", params), ROWS, 3);
  const codings = learnCodings(training.inputs, settings.bins);
  const architecture = architectureOf(codings, settings, study.problem);
  return withArena((arena) => {
    const records = writeRecords(arena, training, codings);
    const passes = new Passes(arena, architecture, records.address);
    const { layout } = passes;
    const weights = randomWeights(layout, random);
    const bench = {
      passes,
      records,
      settings,
      isRegression: kind === "regression",
    };
    const trainer = new Trainer(bench, weights, 1);
    const loss = trainer.differentiate(arena.copyIn(allRows(ROWS)), ROWS);
    const stride = recordFloats(codings);
    const rows = Array.from({ length: ROWS }, (_, row) => [
      ...floatsAt(arena, records.address + 4 * row * stride, stride),
    ]);
    const gradients = floatsAt(arena, trainer.gradients, layout.size).slice();
    return { architecture, kind, rows, weights, loss, gradients };
  });
}

test.each([
  [0, "gelu"],
  [2, "relu"],
  [3, "gelu"],
  [10, "gelu"],
])(
  "with %i classes and %s, the gradients are the slopes of a plain loss",
  (classCount, activation) => {
    const params = {
      hiddenLayerSizes: "5,3",
      embeddingSize: 3,
      dropout: 0,
      activation,
    };
    const { architecture, kind, rows, weights, loss, gradients } =
      differentiate(classCount, params);
    const lossAt = (at, change) => {
      const moved = Float64Array.from(weights);
      moved[at] += change;
      const drawn = withCurves(architecture, moved);
      return rows.reduce(
        (sum, row) =>
          sum +
          row.at(-1) *
            plainLoss(kind, plainScores(architecture, drawn, row), row.at(-2)),
        0,
      );
    };
    expect(loss).toBeCloseTo(lossAt(0, 0), 3);
    const scale = (kind === "regression" ? 0.5 : 1) / ROWS;
    const slopes = [...weights.keys()].map(
      (at) => (scale * (lossAt(at, 1e-7) - lossAt(at, -1e-7))) / 2e-7,
    );
    expect(
      slopes.filter((slope) => Math.abs(slope) > 1e-4).length,
    ).toBeGreaterThan(50);
    expect([...gradients]).toEqual(
      slopes.map((slope) => expect.closeTo(slope, 5)),
    );
  },
);

test("dropout drops its fraction of the units, with their slopes, and keeps their mean", () => {
  withArena((arena) => {
    const count = 8000;
    const units = arena.copyIn(new Float32Array(count).fill(3));
    const slopes = arena.allocate(4 * count);
    arena.loops.activateUnits(units, slopes, count, 1, 0.25, 12_345);
    const values = floatsAt(arena, units, count);
    expect(new Set(values)).toEqual(new Set([0, 4]));
    expect(values.filter((value) => value === 0).length / count).toBeCloseTo(
      0.25,
      1,
    );
    expect(floatsAt(arena, slopes, count)).toEqual(
      values.map((value) => value / 3),
    );
  });
});

test("Adam has the bits of a plain one, and nothing decays into the subnormal numbers", () => {
  const random = uniformFrom(5);
  const rule = [0.01, 0, 0.9, 0.1, 0.02, 0.3].map(Math.fround);
  withArena((arena) => {
    const address = arena.copyIn(new Float32Array(20));
    const vectors = floatsAt(arena, address, 20);
    const numbersOf = (lane) =>
      [0, 4, 8, 12, 16].map((at) => vectors[at + lane]);
    for (let step = 0; step < 1000; step++) {
      if (step < 50) {
        vectors.set(
          [1, 1e-4, 1e-9, 0].map((size) => size * (random() - 0.5)),
          4,
        );
      }
      rule[1] = step < 50 ? 0.125 : 0;
      const plain = [0, 1, 2, 3].map((lane) =>
        plainAdam(numbersOf(lane), rule),
      );
      arena.loops.stepAdam(address, 16, 4, ...rule);
      expect([0, 1, 2, 3].map(numbersOf)).toEqual(plain);
    }
    expect(
      vectors.filter((value) => value !== 0 && Math.abs(value) < 1e-20),
    ).toHaveLength(0);
  });
});
