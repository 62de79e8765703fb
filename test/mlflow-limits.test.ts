// The rules are restated here from mlflow/utils/validation.py. test/mlflow.test.ts tries them on a real server.
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readAddress } from "../apps/cli/src/mlflow/address.js";
import { proxyUrl } from "../apps/cli/src/mlflow/artifacts.js";
import { splitBatch } from "../apps/cli/src/mlflow/batches.js";
import { fitKey, fitPairs, fitValue } from "../apps/cli/src/mlflow/fit-text.js";

const SEEDED = { seed: 17, numRuns: 200 };

const awkward = fc.string({
  unit: fc.constantFrom(
    ...Array.from("aA_-./ :'`é温😀\n\0"),
    "\ud800",
    "x".repeat(125),
  ),
  maxLength: 5,
});

test("any names get keys that MLflow takes, and no two get one key in any case", () => {
  const property = fc.property(fc.array(awkward), (drawn) => {
    // Some names are the very keys that others get.
    const names = [
      ...new Set([...drawn, ...drawn.map((name) => fitKey(name, drawn))]),
    ];
    const keys = names.map((name) => fitKey(name, names));
    expect(
      keys.filter(
        (key) =>
          !/^[\w.\- ]{1,250}$/.test(key) ||
          path.posix.normalize(key) !== key ||
          /^\.(\.|$)/.test(key),
      ),
    ).toEqual([]);
    expect(new Set(keys.map((key) => key.toLowerCase())).size).toBe(
      names.length,
    );
  });
  fc.assert(property, SEEDED);
});

test("ordinary names and values stay as they are", () => {
  const params = JSON.parse(
    '{"C": 1, "clf__max_depth": null, "max.depth": [1, "a"], "__proto__": "", "two words": true}',
  );
  expect(fitPairs(params, 500)).toEqual({
    pairs: new Map([
      ["C", "1"],
      ["clf__max_depth", "null"],
      ["max.depth", '[1,"a"]'],
      ["__proto__", ""],
      ["two words", "true"],
    ]),
    originals: [],
  });
});

test("a value that is cut fits, is whole characters, differs from others, and is kept", () => {
  const property = fc.property(awkward, awkward, (start, end) => {
    const value = `${start}${"😀".repeat(20)}${end}`;
    const { pairs, originals } = fitPairs({ a: value }, 39);
    const text = pairs.get("a");
    expect(text.length).toBeLessThanOrEqual(39);
    expect(text.isWellFormed() && !text.includes("\0")).toBe(true);
    expect(text).not.toBe(fitValue(`${value}!`, 39));
    expect(originals).toEqual([{ key: "a", name: "a", value }]);
  });
  fc.assert(property, SEEDED);
});

test("batches keep everything in order, within every limit", () => {
  const count = (most) => fc.integer({ min: 0, max: most });
  const value = fc.constantFrom("", "温".repeat(5000), "\u0001".repeat(2000));
  const list = (length, rest) =>
    Array.from({ length }, (_, at) => ({ key: `k${at}`, ...rest }));
  const property = fc.property(
    fc.tuple(count(220), count(2200), count(220), value),
    ([params, metrics, tags, value]) => {
      const whole = {
        params: list(params, { value }),
        metrics: list(metrics, { value: 0.1, step: 1, timestamp: 2 }),
        tags: list(tags, { value }),
      };
      const batches = splitBatch(whole);
      for (const [kind, items] of Object.entries(whole)) {
        const sent = batches.flatMap((batch) => batch[kind]);
        expect(sent.length).toBe(items.length);
        expect(sent.every((item, at) => item === items[at])).toBe(true);
      }
      for (const batch of batches) {
        const request = JSON.stringify({ run_id: "r".repeat(256), ...batch });
        expect(Buffer.byteLength(request)).toBeLessThanOrEqual(1e6);
        expect(batch.params.length).toBeLessThanOrEqual(100);
        expect(batch.tags.length).toBeLessThanOrEqual(100);
        expect(Object.values(batch).flat().length).toBeLessThanOrEqual(1000);
      }
    },
  );
  fc.assert(property, { ...SEEDED, numRuns: 20 });
  const full = { params: list(100), metrics: list(800), tags: list(100) };
  expect(splitBatch(full)).toEqual([full]);
  expect(splitBatch({ params: [], metrics: [], tags: [] })).toEqual([]);
});

test.each([
  [undefined, "set MLFLOW_TRACKING_URI"],
  ["file:///tmp/mlruns", "names a folder or a database"],
  ["./mlruns", "names a folder or a database"],
  ["postgresql+psycopg2://me:hunter2@localhost/db", "a folder or a database"],
  ["databricks", "Databricks profile"],
  ["databricks://hunter2", "Databricks profile"],
  ["localhost:5000", "must be an address"],
  ["http://me:12/hunter2@localhost", "MLFLOW_TRACKING_PASSWORD"],
])("%s is refused by its cause, and is not repeated", (uri, cause) => {
  const read = () => readAddress(true, { MLFLOW_TRACKING_URI: uri });
  expect(read).toThrow(cause);
  expect(read).not.toThrow("hunter2");
});

test("credentials are chosen as MLflow's client chooses them", () => {
  const url = "http://localhost:5000";
  const basic = (pair) => ({ Authorization: `Basic ${btoa(pair)}` });
  const token = { MLFLOW_TRACKING_TOKEN: "abc\n", GRIDFOLD_TOKEN: "ours" };
  const user = { MLFLOW_TRACKING_USERNAME: "me" };
  const all = { ...token, ...user, MLFLOW_TRACKING_PASSWORD: "pw" };
  expect(readAddress(url, { GRIDFOLD_TOKEN: "ours" }).headers).toEqual({});
  expect(readAddress(url, { ...token, MLFLOW_WORKSPACE: "w" }).headers).toEqual(
    { Authorization: "Bearer abc", "X-MLFLOW-WORKSPACE": "w" },
  );
  expect(readAddress(url, all).headers).toEqual(basic("me:pw"));
  expect(readAddress("http://you:a%40b@localhost/ml/#/x", all)).toMatchObject({
    url: "http://localhost/ml",
    headers: basic("you:a@b"),
  });
  expect(() => readAddress(url, user)).toThrow("Set both");
  expect(() => readAddress(url, { MLFLOW_TRACKING_TOKEN: "a\nb" })).toThrow(
    "HTTP cannot send",
  );
});

test("files go only to the tracking server", () => {
  const server = "http://localhost:5000/ml";
  const place = `${server}/api/2.0/mlflow-artifacts/artifacts/1/r/artifacts`;
  const own = [
    "mlflow-artifacts:/1/r/artifacts",
    "mlflow-artifacts://localhost:5000/1/r/artifacts/",
    place,
  ];
  const others = [
    "mlflow-artifacts://localhost:5001/1/r/artifacts",
    place.replace("5000", "5001"),
    "s3://bucket/1/r/artifacts",
    "/srv/mlruns/1/r/artifacts",
  ];
  expect(own.map((uri) => proxyUrl(server, uri))).toEqual(own.map(() => place));
  expect(others.filter((uri) => proxyUrl(server, uri))).toEqual([]);
});
