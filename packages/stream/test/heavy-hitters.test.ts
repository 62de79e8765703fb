import fc from "fast-check";
import { expect, test } from "vitest";
import { SEEDED } from "../../learn/test/support/tables.js";
import { HeavyHitters } from "../src/summaries/heavy-hitters.js";

function summaryOf(keys, counters) {
  const summary = new HeavyHitters(counters);
  for (const key of keys) summary.add(key);
  return summary;
}

const skewedKey = fc
  .nat(999)
  .map((draw) => `k${Math.floor(30 * (draw / 1000) ** 3)}`);
const streams = fc.array(fc.array(skewedKey, { maxLength: 200, size: "max" }), {
  minLength: 1,
  maxLength: 6,
});

test("counts keep their bound against exact ones, in one stream or merged in any order", () => {
  fc.assert(
    fc.property(streams, fc.integer({ min: 1, max: 12 }), (parts, counters) => {
      const keys = parts.flat();
      const each = () => parts.map((part) => summaryOf(part, counters));
      const merge = (into, other) =>
        into.merge(JSON.parse(JSON.stringify(other)));
      for (const summary of [
        summaryOf(keys, counters),
        each().reduce(merge),
        each().reduceRight((a, b) => merge(b, a)),
      ]) {
        const { total, error, items } = summary.toJSON();
        expect(total).toBe(keys.length);
        expect(items.length).toBeLessThanOrEqual(counters);
        expect(error).toBeLessThanOrEqual(total / (counters + 1));
        for (const key of new Set(keys)) {
          const shortfall =
            keys.filter((other) => other === key).length -
            (items.find((item) => item.key === key)?.count ?? 0);
          expect(shortfall).toBeGreaterThanOrEqual(0);
          expect(shortfall).toBeLessThanOrEqual(error);
        }
      }
    }),
    { ...SEEDED, numRuns: 200 },
  );
});

test("a worked example", () => {
  expect(summaryOf("abacaad", 2).toJSON()).toEqual({
    counters: 2,
    total: 7,
    error: 1,
    items: [
      { key: "a", count: 3 },
      { key: "d", count: 1 },
    ],
  });
});

test("a coarser summary is not merged into a finer one", () => {
  expect(() => new HeavyHitters(5).merge(summaryOf("abc", 2).toJSON())).toThrow(
    "Merge into one of 2",
  );
});

test("a summary is merged as it is or as JSON, and nothing else is", () => {
  const other = summaryOf("aab", 2);
  expect(new HeavyHitters(2).merge(other).toJSON()).toEqual(other.toJSON());
  expect(() => other.merge(undefined)).toThrow("not a summary");
});
