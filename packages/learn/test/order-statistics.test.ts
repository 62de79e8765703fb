// Sorting and medians take other ways when there are many values. Their plain twin is a sort.
import fc from "fast-check";
import { expect, test } from "vitest";
import { medianOf } from "../src/numeric/median.js";
import { sortDoubles } from "../src/wasm/sort.js";
import { SEEDED, uniformFrom } from "./support/tables.js";

const anyValues = fc
  .tuple(
    fc.nat(),
    fc.integer({ min: 20_000, max: 21_000 }),
    fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), {
      minLength: 1,
    }),
    fc.constantFrom(0, 0.5, 1),
  )
  .map(([seed, length, repeated, repeatedShare]) => {
    const random = uniformFrom(seed);
    return Float64Array.from({ length }, () =>
      random() < repeatedShare
        ? repeated[Math.floor(random() * repeated.length)]
        : (random() - 0.5) * 10 ** (20 * random()),
    );
  });

test("the radix sort gives the built-in sort's bits", () => {
  fc.assert(
    fc.property(anyValues, (values) => {
      values.set([0, -0, Infinity, -Infinity]);
      expect(
        Buffer.compare(
          ...[sortDoubles(values.slice()), values.toSorted()].map(
            ({ buffer }) => Buffer.from(buffer),
          ),
        ),
      ).toBe(0);
    }),
    SEEDED,
  );
});

test("a median is the middle of the sorted values, however many are missing or equal", () => {
  fc.assert(
    fc.property(anyValues, fc.constantFrom(1, 2, 3000), (all, keptOneIn) => {
      const values = all.map((value, row) =>
        row % keptOneIn === 0 ? value : NaN,
      );
      const sorted = values.filter((value) => !Number.isNaN(value)).sort();
      const middle = sorted.length >> 1;
      const plain =
        sorted.length % 2
          ? sorted[middle]
          : sorted[middle - 1] / 2 + sorted[middle] / 2;
      expect(medianOf(values, Uint32Array.from(values.keys()))).toBe(plain + 0);
    }),
    SEEDED,
  );
});
