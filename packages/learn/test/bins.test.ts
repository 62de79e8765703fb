import fc from "fast-check";
import { expect, test } from "vitest";
import { binRows } from "../src/trees/records.js";
import { withArena } from "../src/wasm/arena.js";
import { SEEDED } from "./support/tables.js";

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const clustered = fc.integer({ min: -400, max: 400 }).map((n) => (n / 40) ** 5);

test("a value's bin is the count of edges below it, however the edges are spread", () => {
  const anyEdges = fc.constantFrom(finite, clustered).chain((edge) =>
    fc.uniqueArray(
      edge.map((each) => each + 0),
      { maxLength: 254, size: "max" },
    ),
  );
  fc.assert(
    fc.property(
      anyEdges,
      fc.array(fc.oneof(finite, clustered)),
      (given, others) => {
        const edges = given.toSorted((a, b) => a - b);
        const near = edges.flatMap((edge) => [
          edge,
          edge * (1 + 2 ** -52),
          edge * (1 - 2 ** -52),
        ]);
        const values = [...near, ...others];
        const inputs = {
          rowCount: values.length,
          read: (_, start, out) =>
            out.set(values.slice(start, start + out.length)),
        };
        const bins = withArena((arena) => {
          const { address, stride } = binRows(arena, inputs, [{ edges }]);
          return values.map((_, row) => arena.bytes[address + row * stride]);
        });
        expect(bins).toEqual(
          values.map((value) => edges.filter((edge) => edge < value).length),
        );
      },
    ),
    { ...SEEDED, numRuns: 200 },
  );
});
