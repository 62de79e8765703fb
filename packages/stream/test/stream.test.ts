import { PassThrough, Readable, Writable } from "node:stream";
import { saveModel } from "@gridfold/learn";
import { Model } from "@gridfold/library";
import { limits } from "@gridfold/spec";
import fc from "fast-check";
import { compress } from "snappyjs";
import { afterEach, expect, test, vi } from "vitest";
import { fitAll, numbers, SEEDED } from "../../learn/test/support/tables.js";
import { runStream } from "../src/index.js";
import { unsnappy } from "../src/kafka/compression.js";
import { DecayingWindow } from "../src/summaries/decaying-window.js";

/** It predicts 2x. */
const fitted = fitAll(
  [numbers("x", [1, 2, 3]), numbers("y", [2, 4, 6])],
  "linear",
).model;
const model = new Model(
  saveModel({
    ...fitted,
    state: { ...fitted.state, intercept: 0, weights: [2] },
  }),
);

function start(input, { format, summaries, ...others } = {}) {
  const written = { output: [], deadLetters: [], reports: [] };
  const into = (lines) => ({
    stream: new Writable({
      write(chunk, _, done) {
        lines.push(...String(chunk).split("\n").slice(0, -1));
        done();
      },
    }),
  });
  const stop = new AbortController();
  const settings = {
    model,
    predictionName: "prediction",
    format: { encoding: "utf-8", renames: new Map(), missing: [], ...format },
    summaries: { top: 10, ...summaries },
    source: {
      stream:
        input instanceof Readable
          ? input
          : Readable.from([input].flat().map((each) => Buffer.from(each))),
    },
    output: into(written.output),
    deadLetters: into(written.deadLetters),
    reports: into(written.reports),
    describe: JSON.stringify,
    note: () => undefined,
    ...others,
  };
  const ended = runStream(settings, stop.signal).then(() => ({
    output: written.output,
    deadLetters: written.deadLetters.map((line) => JSON.parse(line)),
    reports: written.reports.map((line) => JSON.parse(line)),
  }));
  return Object.assign(ended, { written, stop });
}

afterEach(() => vi.useRealTimers());

test("a record keeps its own text, and a bad one is set aside with its reason and line", async () => {
  const lines = [
    '{"id":12345678901234567890,"x":1.50,"__proto__":1}',
    "",
    '{"x":"1,5"}',
    '{"z":1}',
    "[1]",
    '{"x":1e308}',
    '{"x":1,"prediction":0}',
    `{"x":"${"9".repeat(limits.recordBytes)}"}`,
    '{"x":2',
    '{"x":null}\r\n',
  ];
  const { output, deadLetters } = await start([
    lines.join("\r\n"),
    Buffer.from([0xe9]),
  ]);
  expect(output).toEqual([
    '{"id":12345678901234567890,"x":1.50,"__proto__":1,"prediction":3}',
    '{"x":null,"prediction":4}',
  ]);
  expect(deadLetters.map(({ line, reason }) => `${line} ${reason}`)).toEqual(
    [
      '3 x: must be a number, not "1,5"',
      "4 x: is required",
      "5 A record must be a JSON object",
      "6 Its values are too large",
      "7 It already has a field",
      "8 A record may have at most",
      "9 This is not JSON",
      "11 It is not valid utf-8",
    ].map((text) => expect.stringContaining(text)),
  );
  expect([
    deadLetters[0].record,
    deadLetters[5].truncated,
    deadLetters[7].base64,
  ]).toEqual([lines[2], true, "6Q=="]);
});

test("however the bytes are cut and encoded, the records are the same", async () => {
  const text = '\ufeffname;price\r\n"Sarrià; ""x""";1\rb;NA\nc\r\n d ; 3';
  const format = {
    delimited: { delimiter: ";" },
    renames: new Map([["price", "x"]]),
    missing: ["NA"],
  };
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom("utf8", "utf16le"),
      fc.integer({ min: 1, max: 9 }),
      async (encoding, size) => {
        const bytes = Buffer.from(text, encoding);
        const pieces = [...bytes.keys()]
          .filter((at) => at % size === 0)
          .map((at) => bytes.subarray(at, at + size));
        const { output, deadLetters } = await start(pieces, { format });
        expect(output.map((line) => JSON.parse(line))).toEqual([
          { name: 'Sarrià; "x"', price: "1", prediction: 2 },
          { name: "b", price: "NA", prediction: 4 },
          { name: "d", price: "3", prediction: 6 },
        ]);
        expect(deadLetters).toMatchObject([{ line: 4, record: "c" }]);
      },
    ),
    SEEDED,
  );
});

test("nothing more is read while the output is held up", async () => {
  let made = 0;
  const endless = new Readable({
    highWaterMark: 1,
    read: () => endless.push(`{"x":${made++}}\n`),
  });
  const held = [];
  const run = start(endless, {
    output: {
      stream: new Writable({ write: (_, __, done) => held.push(done) }),
    },
  });
  for (let turn = 0; turn < 200; turn++) await new Promise(setImmediate);
  expect(held).toHaveLength(1);
  expect(made).toBeLessThan(5);
  run.stop.abort();
  held[0]();
  await run;
});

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
  await vi.waitUntil(() => run.written.deadLetters.length === 1);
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

test("Snappy is read in the framing of Java's clients too", () => {
  const blocks = ["one ", "two"].map((text) => compress(Buffer.from(text)));
  const framed = blocks.flatMap((block) => [
    Buffer.of(0, 0, 0, block.length),
    block,
  ]);
  expect(
    String(
      unsnappy(
        Buffer.concat([
          Buffer.from("82534e41505059000000000100000001", "hex"),
          ...framed,
        ]),
      ),
    ),
  ).toBe("one two");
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
