import { expect, test } from "vitest";
import {
  fitOnAllRows,
  loadModel,
  refit,
  saveModel,
  scoreFold,
} from "../src/index.js";
import {
  candidatesOf,
  CLASSES,
  numbers,
  studyOf,
  uniformFrom,
} from "./support/tables.js";

/** About one row in twelve is positive, and hardly any is more likely so than not. */
function rareStudy(settings, change = (y) => y) {
  const random = uniformFrom(1);
  const x = Array.from({ length: 3000 }, random);
  const y = x.map((value) => Number(random() < 0.4 * value ** 4));
  const validation = { folds: 3, testFraction: 0.3 };
  return studyOf([numbers("x", x), numbers("y", change(y))], {
    ...CLASSES,
    metric: "f1",
    validation,
    ...settings,
  });
}
const [winner] = candidatesOf("logistic", [{}]);

test("a tuned threshold finds a rare class, in the folds and in the test rows", () => {
  const [usual, tuned] = [{}, { threshold: "tuned" }].map((settings) => {
    const study = rareStudy(settings);
    return {
      fold: scoreFold(study, [winner], 0)[0].metrics,
      ...refit(study, winner),
    };
  });
  expect(Math.max(usual.fold.f1, usual.test.f1)).toBeLessThan(0.05);
  expect(Math.min(tuned.fold.f1, tuned.test.f1)).toBeGreaterThan(0.3);
  expect(tuned.test.areaUnderROC).toBe(usual.test.areaUnderROC);
  expect(tuned.diagnostics.perClass[1].f1).toBe(tuned.test.f1);
  expect(loadModel(saveModel(tuned.model)).threshold).toBe(
    tuned.model.threshold,
  );
  expect([usual, tuned].map(({ model }) => saveModel(model)[4])).toEqual([
    2, 3,
  ]);
});

test("no test row has a say in it, not even in the refit on all rows", () => {
  const study = rareStudy({ threshold: "tuned" });
  const held = new Set(
    study.partition.rowsOf(study.partition.layout.final.scored),
  );
  const flipped = rareStudy({ threshold: "tuned" }, (y) =>
    y.map((label, row) => (held.has(row) ? 1 - label : label)),
  );
  const { threshold } = refit(study, winner).model;
  expect(threshold).toBeLessThan(0.4);
  expect([
    refit(flipped, winner).model.threshold,
    fitOnAllRows(flipped, winner, refit(flipped, winner).model).threshold,
  ]).toEqual([threshold, threshold]);
});

test("a stated one is used as it is", () => {
  const { model, diagnostics } = refit(rareStudy({ threshold: 0.1 }), winner);
  const above = diagnostics.sample.predicted.filter(
    (chance) => chance > 0.1,
  ).length;
  expect([
    model.threshold,
    diagnostics.confusion[0][1] + diagnostics.confusion[1][1],
  ]).toEqual([0.1, above]);
});
