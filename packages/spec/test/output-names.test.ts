import fc from "fast-check";
import { expect, test } from "vitest";
import { probabilityNames, probabilityNotes, problemOf } from "../src/index.js";

test.each([
  [undefined, []],
  [["no", "yes"], ["p_probability"]],
  [
    [-1, 1, 1.5],
    ["p_probability_-1", "p_probability_1", "p_probability_1.5"],
  ],
  [
    ["a b", "a_b", "?"],
    ["p_probability_a_b_2", "p_probability_a_b", "p_probability_class"],
  ],
])("the probabilities of %j are called %j", (classes, names) => {
  expect(probabilityNames("p", problemOf({ classes }))).toEqual(names);
});

test("a name that does not spell its class is explained", () => {
  const classes = ["A+", "red soil", "äng"];
  expect(probabilityNotes("prediction", problemOf({ classes }))).toEqual([
    'probability_red_soil is the probability of "red soil".',
  ]);
});

test("any labels give names that are plain and differ in more than case", () => {
  const unit = fc.constantFrom(
    ...'aA_2 ,"=\n\0é'.split(""),
    "😀",
    "x".repeat(70),
  );
  const labels = fc.uniqueArray(fc.string({ unit, maxLength: 3 }), {
    minLength: 3,
    maxLength: 100,
    size: "max",
  });
  fc.assert(
    fc.property(labels, (classes) => {
      const names = probabilityNames("prediction", problemOf({ classes }));
      expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(
        classes.length,
      );
      expect(
        names.filter((name) => !/^probability_[\wé]{1,64}$/.test(name)),
      ).toEqual([]);
    }),
    { seed: 1, numRuns: 40 },
  );
});
