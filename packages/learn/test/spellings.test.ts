import { expect, test } from "vitest";
import { ValueReader } from "../src/index.js";

test.for([
  ["trace as T", ["T", "0.19s", 3, "M"], [0, 0.19, 3, NaN]],
  ["trace as -1", [-1, "-1", -10, 4], [0, 0, -10, 4]],
  ["no thousands", ["010.2", 2.5, 987, 1010.2], [1010.2, 1002.5, 987, 1010.2]],
])(
  "a model reads the spelling %s as its import did",
  ([spelling, cells, values]) => {
    const reader = new ValueReader("number", {
      spelling,
      missingValues: ["M"],
    });
    expect(cells.map((cell) => reader.read(cell))).toEqual(values);
    expect([...reader.readAll(Float64Array.from(values))]).toEqual(values);
  },
);
