import { PassThrough } from "node:stream";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { SEEDED } from "../../learn/test/support/tables.js";
import { DecayingWindow } from "../src/summaries/decaying-window.js";
import { start } from "./start.js";

afterEach(() => vi.useRealTimers());

test("windows by count give the decayed state, its average, heavy hitters and the running RMSE", async () => {
  const records = [
    ["a", 1, 5],
    ["a", 3, 2],
    ["b", 5, "?"],
    ["b", 5, null],
    ["a", 6, 12],
  ];
  const lines = records
    .map(([k, x, y]) => JSON.stringify({ k, x, y }))
    .join("\n");
  const { reports } = await start(lines, {
    summaries: { key: "k", counters: 2, decay: 0.5, window: { records: 2 } },
  });
  expect(reports.map((report) => report.records)).toEqual([2, 4, 5]);
  expect(reports[2]).toMatchObject({
    heavyHitters: {
      total: 5,
      error: 0,
      items: [
        { key: "a", count: 3 },
        { key: "b", count: 2 },
      ],
    },
    lastWindow: { total: 1 },
    decay: {
      items: [
        { key: "a", state: 4 * 0.25 + 12, average: 13 / 1.25 },
        { key: "b", state: 5, average: 10 },
      ],
    },
    error: { records: 3, unreadable: 1, rmse: Math.sqrt(25 / 3) },
  });
});

test("windows by time end while no record comes, and need no model", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const input = new PassThrough();
  const run = start(input, {
    model: undefined,
    summaries: { key: "k", decay: 0.25, value: "v", window: { ms: 1e6 } },
  });
  input.write('{"k":7,"v":6}\n{"k":7,"v":10}\n{"v":1}\n');
  await vi.waitUntil(() => run.written.deadLetters.length === 1, {
    timeout: 60_000,
  });
  vi.advanceTimersByTime(2e6);
  input.end();
  const { output, reports } = await run;
  expect(output).toEqual([]);
  expect(reports.map(({ decay }) => decay.items)).toMatchObject([
    [{ key: "7", state: 8, average: 8 }],
    [{ state: 6, average: 8 }],
  ]);
});

test("the decaying window is the plain rule applied to every key in every window", () => {
  const pair = fc.tuple(
    fc.constantFrom("a", "b", "c"),
    fc.integer({ min: -99, max: 99 }),
  );
  fc.assert(
    fc.property(
      fc.array(fc.array(pair, { maxLength: 4 })),
      fc.constantFrom(0.01, 0.5, 1),
      (windows, rate) => {
        const decaying = new DecayingWindow(rate, false, 10);
        const plain = new Map();
        for (const pairs of windows) {
          for (const [key, value] of pairs) decaying.add(key, value);
          decaying.endWindow();
          for (const key of new Set([
            ...plain.keys(),
            ...pairs.map(([each]) => each),
          ])) {
            const values = pairs
              .filter(([each]) => each === key)
              .map(([, value]) => value);
            const mean = values.reduce(
              (sum, value) => sum + value / values.length,
              0,
            );
            plain.set(key, (plain.get(key) ?? 0) * (1 - rate) + mean);
          }
        }
        expect(decaying.list()).toHaveLength(plain.size);
        for (const { key, state } of decaying.list()) {
          expect(state).toBeCloseTo(plain.get(key), 9);
        }
      },
    ),
    SEEDED,
  );
});

test("record by record, only a record's own key moves, and the keys unseen longest are forgotten", () => {
  const decaying = new DecayingWindow(0.5, true, 2);
  for (const [key, value] of [
    ["a", 4],
    ["b", 1],
    ["a", 10],
    ["c", 3],
  ]) {
    decaying.add(key, value);
  }
  expect(decaying.list()).toMatchObject([
    { key: "a", state: 12, average: 8 },
    { key: "c", state: 3, average: 3 },
  ]);
  expect(decaying.forgotten).toBe(1);
});

test("ids too long for a double stay separate keys", async () => {
  const ids = ["12345678901234567890", "12345678901234567891"];
  const lines = ids.map(
    (id) => `{"note":"\\" ${id}","id":${id},"x":0.12345678901234567}`,
  );
  const { output, reports } = await start(lines.join("\n"), {
    summaries: { key: "id", counters: 2 },
  });
  expect(reports[0].heavyHitters.items.map(({ key }) => key)).toEqual(ids);
  expect(output[0]).toBe(
    `${lines[0].slice(0, -1)},"prediction":${2 * Number("0.12345678901234567")}}`,
  );
});

test("a key is matched whatever its case, as a model's columns are", async () => {
  const { deadLetters, reports } = await start("Sex,x\nmale,1\n", {
    format: { delimited: { delimiter: "," } },
    summaries: { key: "sex", counters: 2 },
  });
  expect([deadLetters, reports.at(-1).heavyHitters.items]).toMatchObject([
    [],
    [{ key: "male", count: 1 }],
  ]);
});
