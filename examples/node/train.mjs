// Speaks the trainer protocol (docs/trainer-protocol.md) for the learner in forest.mjs.
// Outside Gridfold's folder, first run `npm install @uwdata/flechette`.
import { readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { tableFromIPC } from "@uwdata/flechette";
import { DEFAULTS, fitForest, predictRow } from "./forest.mjs";

const DESCRIPTION = {
  protocol: 1,
  files: [fileURLToPath(new URL("forest.mjs", import.meta.url))],
  weights: true,
  params: Object.keys(DEFAULTS),
  defaults: DEFAULTS,
  resource: "trees",
};

const readTable = (path) => tableFromIPC(readFileSync(path));

/** Each row as an array of numbers, texts and nulls. */
function readRows(path) {
  const { children: columns, numRows } = readTable(path);
  return Array.from({ length: numRows }, (_, row) =>
    columns.map((column) => column.at(row)),
  );
}

/** The numbers to predict for a row. The mean of a class's ones and zeros is its probability. */
function outputsOf(target, { problem, classes }) {
  if (problem !== "multiclass") return [target];
  return Array.from({ length: classes }, (_, index) =>
    Number(index === target),
  );
}

function fit(request) {
  const { features, targets, params, seed } = request.fit;
  const { target, weight } = readTable(targets).toColumns();
  const rows = readRows(features).map((values, row) => ({
    values,
    outputs: outputsOf(target[row], request),
    weight: weight?.[row] ?? 1,
  }));
  return fitForest(rows, { ...DEFAULTS, ...params }, seed);
}

function answer(request) {
  if (request.describe) return DESCRIPTION;
  const { load, save, predict } = request;
  const forest = load ? JSON.parse(readFileSync(load, "utf8")) : fit(request);
  if (save) writeFileSync(save, JSON.stringify(forest));
  if (predict) {
    const rows = readRows(predict.features);
    const numbers = rows.flatMap((values) => predictRow(forest, values));
    writeFileSync(predict.output, Float64Array.from(numbers));
  }
  return {};
}

for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  try {
    console.log(request.tag + JSON.stringify(answer(request)));
  } catch (error) {
    console.log(request.tag + JSON.stringify({ error: error.message }));
  }
}
