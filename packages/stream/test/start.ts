import { Readable, Writable } from "node:stream";
import { saveModel } from "@gridfold/learn";
import { Model } from "@gridfold/library";
import { runStream } from "../src/index.js";

/** It predicts 2x, and takes a missing x for 2. */
export const model = new Model(
  saveModel({
    type: "linear",
    params: {},
    target: "y",
    inputs: [{ name: "x", type: "number" }],
    derived: [],
    encodings: [{ name: "x", type: "number", median: 2 }],
    state: { intercept: 0, weights: [2], scalers: [{ offset: 0, scale: 1 }] },
  }),
);

/** Runs a stream in this process. The promise gives all that it wrote, and `written` has what it has so far. */
export function start(input, { format, summaries, ...others } = {}) {
  const written = { output: [], deadLetters: [], reports: [] };
  const into = (lines) => ({
    stream: new Writable({
      write(chunk, _, done) {
        lines.push(...String(chunk).split("\n").slice(0, -1));
        done();
      },
    }),
  });
  const notes = [];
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
    note: (text) => notes.push(text),
    ...others,
  };
  const ended = runStream(settings, stop.signal).then(() => ({
    output: written.output,
    deadLetters: written.deadLetters.map((line) => JSON.parse(line)),
    reports: written.reports.map((line) => JSON.parse(line)),
  }));
  return Object.assign(ended, { written, notes, stop });
}
