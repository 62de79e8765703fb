import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, expect, test } from "vitest";
import { commandOf, readDefinitions } from "../dist/definitions.js";

const folder = mkdtempSync(path.join(os.tmpdir(), "gridfold-test-"));
afterAll(() => rmSync(folder, { recursive: true }));

function read(text) {
  const file = path.join(folder, "trainers.yaml");
  writeFileSync(file, text);
  return readDefinitions(file);
}

test("paths are relative to the file, and a bare program is left to PATH", async () => {
  const [estimator, command] = await read(`trainers:
    - { name: xgb, estimator: xgboost.XGBRegressor, python: .venv/bin/python }
    - { name: 007, command: [Rscript, train.R, 3, 1.10, 0x10, true], env: { LEVEL: 1.0 }, version: 1.10 }`);
  expect(commandOf(estimator)[0]).toBe(path.join(folder, ".venv/bin/python"));
  expect(commandOf(command)).toEqual([
    "Rscript",
    "train.R",
    "3",
    "1.10",
    "0x10",
    "true",
  ]);
  expect(command).toMatchObject({
    name: "007",
    env: { LEVEL: "1.0" },
    version: "1.10",
  });
});

test.each([
  [
    "{ name: a }",
    "trainers[0]: needs either `estimator` or `command`, and not both.",
  ],
  [
    "{ name: a, command: Rscript train.R }",
    "trainers[0].command: must be a list, such as [Rscript, train.R]",
  ],
  ["{ name: a, command: [] }", "trainers[0].command"],
  [
    "{ name: a, command: [x], python: y }",
    "trainers[0].python: is only for an `estimator`.",
  ],
  [
    "{ name: a+b, estimator: x }",
    "trainers[0].name: must start with a letter or digit",
  ],
  [
    "{ name: a, estimator: x }, { name: a, estimator: y }",
    'trainers[1].name: Two trainers are called "a".',
  ],
  [
    "{ name: a, estimator: x, params: { p: { q: 1 } } }",
    "trainers[0].params.p: must be a number, a text",
  ],
])("%s is refused", async (trainers, reason) => {
  await expect(read(`trainers: [${trainers}]`)).rejects.toThrow(reason);
});

test("a file that is not there is named", async () => {
  await expect(readDefinitions("nowhere.yaml")).rejects.toThrow(
    "There is no trainers file nowhere.yaml.",
  );
});
