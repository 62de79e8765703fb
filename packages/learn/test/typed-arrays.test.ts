import { expect, test } from "vitest";
import { loadModel, saveModel } from "../src/index.js";
import { fitAll } from "./support/tables.js";
import { PLAIN } from "./support/verdicts.js";

const { model } = fitAll(PLAIN, "linear");
const holding = (extra) => ({ ...model, state: { ...model.state, extra } });

test("every kind of typed array comes back from a model file", () => {
  const arrays = [
    ...[
      Int8Array,
      Uint8Array,
      Uint8ClampedArray,
      Int16Array,
      Uint16Array,
      Int32Array,
      Uint32Array,
      Float32Array,
      Float64Array,
    ].map((type) => type.of(7, 1.5, -2, 3).subarray(1)),
    BigInt64Array.of(-1n),
    BigUint64Array.of(2n ** 63n),
  ];
  expect(loadModel(saveModel(holding(arrays))).state.extra).toStrictEqual(
    arrays,
  );
});

test("what would not load is not saved", () => {
  expect(() => saveModel(holding(new DataView(new ArrayBuffer(4))))).toThrow(
    "cannot hold a DataView",
  );
});
