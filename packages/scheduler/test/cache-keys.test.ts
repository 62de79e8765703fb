import { ENGINE, parseConfig } from "@gridfold/spec";
import { expect, test, vi } from "vitest";
import { cacheKeysOf } from "../src/cache/keys.js";

const experimentOf = (search, engine = ENGINE) => ({
  config: parseConfig({
    name: "n",
    dataset: "d",
    target: "y",
    search,
    models: [{ type: "gbt" }],
  }),
  plan: {},
  datasetId: "d",
  engine,
});
const whole = { type: "gbt", params: {} };

test("a share of the rows, a share of the trees and a full fit are kept apart, and all searches share full fits", () => {
  const [rows, trees, grid] = [
    { method: "halving", resource: "rows" },
    { method: "halving", resource: "trees" },
    {},
  ].map((search) => cacheKeysOf(experimentOf(search)));
  const [half, third] = [2, 3].map((parts) => ({ ...whole, share: 1 / parts }));
  expect(
    new Set([rows(half), rows(third), trees(half), grid(whole)]).size,
  ).toBe(4);
  expect([rows(whole), trees(whole)]).toEqual([grid(whole), grid(whole)]);
});

test("a later engine has other keys, and none for an experiment of an earlier one", async () => {
  vi.resetModules();
  vi.doMock("@gridfold/spec", async (original) => ({
    ...(await original()),
    ENGINE: ENGINE + 1,
  }));
  const later = await import("../src/cache/keys.js");
  expect(later.cacheKeysOf(experimentOf({}, ENGINE + 1))(whole)).not.toBe(
    cacheKeysOf(experimentOf({}))(whole),
  );
  expect(later.cacheKeysOf(experimentOf({}))).toBeUndefined();
});
