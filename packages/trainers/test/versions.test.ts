import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, expect, test } from "vitest";
import { readDefinitions, TrainerSet } from "../dist/index.js";

const root = mkdtempSync(path.join(os.tmpdir(), "gridfold-test-"));
const sets = [];
afterAll(async () => {
  await Promise.all(sets.map((set) => set.close()));
  rmSync(root, { recursive: true });
});

/** Its library is whatever the folder `libs` holds. */
const PROGRAM = `
  const library = require("fs").readdirSync("libs").join();
  require("readline").createInterface(process.stdin).on("line", (line) => {
    console.log(JSON.parse(line).tag + JSON.stringify({ protocol: 1, library, watch: "libs" }));
  });`;

async function open(...changes) {
  const folder = mkdtempSync(path.join(root, "worker-"));
  const write = (name, text) => writeFileSync(path.join(folder, name), text);
  mkdirSync(path.join(folder, "libs"));
  write("train.cjs", PROGRAM);
  const trainers = changes.map((change, at) => ({
    name: `t${at}`,
    command: [process.execPath, path.join(folder, "train.cjs")],
    ...change,
  }));
  write("trainers.json", JSON.stringify({ trainers }));
  const definitions = await readDefinitions(path.join(folder, "trainers.json"));
  const set = new TrainerSet(definitions, folder, {
    memoryBytes: 2 ** 30,
    onChange() {},
  });
  sets.push(set);
  const offers = async () => {
    await Promise.all(set.trainers.map((trainer) => trainer.refresh()));
    return set.offers;
  };
  return { write, offers };
}

test("a version is of what can change a result, and not of the folder or the limits", async () => {
  const [usual] = await (await open({})).offers();
  const { offers } = await open(
    {
      timeoutSeconds: 5,
      memoryMb: 900,
      passEnv: ["HOSTNAME"],
      allowParams: [],
    },
    { params: { depth: 2, rate: 3 } },
    { params: { rate: 3, depth: 2 } },
    { env: { MODE: "fast" } },
    { threads: 2 },
  );
  const versions = (await offers()).map(({ version }) => version);
  expect(versions[0]).toBe(usual.version);
  expect(versions[1]).toBe(versions[2]);
  expect(new Set(versions).size).toBe(4);
});

test("it follows its libraries and its code, through a mistake and back", async () => {
  const { write, offers } = await open({});
  const seen = await offers();
  for (const [name, text] of [
    ["libs/new", ""],
    ["train.cjs", "}"],
    ["train.cjs", PROGRAM],
  ]) {
    write(name, text);
    seen.push(...(await offers()));
  }
  const [first, upgraded, broken, mended] = seen;
  expect(upgraded).toMatchObject({ status: "ready", library: "new" });
  expect(upgraded.version).not.toBe(first.version);
  expect(broken).toMatchObject({
    status: "broken",
    error: expect.stringContaining("SyntaxError"),
  });
  expect(mended).toEqual(upgraded);
});
