// `gridfold fit`, and `models: auto` in the other commands and over HTTP.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { loadModel } from "@gridfold/library";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { adviceInFlags } from "../apps/cli/src/fit/advice.js";
import { shellWord } from "../apps/cli/src/output/terminal.js";
import { useCommand } from "./support/command.js";
import { until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

const { sandbox, write, up, onOneFolder } = useCommand();
const { env, gridfold, json } = onOneFolder();
const inRoot = (name) => path.join(sandbox.root, name);
const modelFiles = () =>
  readdirSync(sandbox.root).filter((name) => name.includes("gridfold"));

const QUICK = ["--effort", "quick", "--folds", "2"];
const SMALL = ["fit", "small.csv", "--target", "y"];
write("small.csv", simulatedCsv(80));

test("what is wrong with the command is refused before anything starts", async () => {
  const cases = [
    [["-o", "nowhere/m.gridfold"], /--output: .* cannot be written/],
    [["-o", "small.csv"], /--output: "small.csv" is also being read/],
    [["-o", "-"], /--output: .*Name a file/],
    [["--metric", "rmes"], /--metric: .*Did you mean "rmse"/],
    [["--max-seconds", "0"], /--max-seconds: /],
    [["--effort", "fast"], /quick, standard, best/],
  ];
  await Promise.all(
    cases.map(async ([flags, message]) =>
      expect(await gridfold(...SMALL, ...flags)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(message),
      }),
    ),
  );
  expect(readdirSync(env.GRIDFOLD_DATA_DIR)).toEqual([]);
});

test("with no server, it reports on a model and saves it", async () => {
  const { code, stdout, stderr } = await gridfold(...SMALL, ...QUICK);
  expect(code, stderr).toBe(0);
  for (const line of [
    /^Task: +Regression: "y" holds numbers\.$/m,
    /^Folds: +2 folds of shuffled rows/m,
    /^Weight +Member +Type +CV RMSE\n +\d+% +\w+/m,
    /^Together: +CV RMSE [\d.]+; predicts in [\d.]+ µs a row/m,
    /^Best one: +\w+, CV RMSE [\d.]+; predicts in [\d.]+ µs a row/m,
    /^What matters\nColumn .*\na +[\d.]+ +█{20}$/m,
    /^Verdict$/m,
    /^To predict: +gridfold predict small-y\.gridfold NEW\.csv$/m,
    /--effort standard/,
  ]) {
    expect(stdout).toMatch(line);
  }
  const model = await loadModel(inRoot("small-y.gridfold"));
  const row = { a: 5, b: 2, kind: "south", noise: 0.5 };
  const truth = 2 * 5 + 3 * Math.sin(2) + 4 + 0.5;
  expect(Math.abs(model.predict([row]).predictions[0] - truth)).toBeLessThan(3);
  expect(model.describe().trainedOnAllRows).toBe(true);
  expect(readdirSync(env.GRIDFOLD_DATA_DIR)).not.toContain("stack.json");
});

describe("with a server on the same folder", () => {
  let stack;
  beforeAll(async () => void (stack = await up(env)));
  afterAll(() => stack.stop());

  test("a higher effort reuses the fits, and replaces the file", async () => {
    const [quick] = (await stack.api.get("/experiments")).items;
    const standard = await json(...SMALL, "--folds", "2", "--url", stack.url);
    expect(standard.auto.effort).toBe("standard");
    expect(standard.reused.candidates).toBeGreaterThanOrEqual(
      quick.config.models.length - 1,
    );
    expect(standard.config.models.length).toBeGreaterThan(
      quick.config.models.length,
    );
    const saved = await loadModel(inRoot(standard.output));
    expect(saved.describe().id).toBe(standard.bestModelId);
    expect(standard.permutationImportance[0].column).toBe("a");
  });

  test("its flags reach the config, a shop's number is a category, and ONNX is saved by its ending", async () => {
    const rows = Array.from({ length: 90 }, (_, row) => {
      const [shop, size] = [row % 5, (row * 37) % 11];
      const sold = size + 3 * (shop % 2) > 6 ? "yes" : "no";
      return [100 + shop, size, row % 9, sold === "yes", sold].join(";");
    });
    write("my shops.csv", ["shop_id;size;town;paid;sold", ...rows].join("\n"));
    const flags =
      "--target SOLD --seed 4 --exclude paid --group town --metric logLoss " +
      "--positive-label no --max-seconds 600 -o s.onnx";
    const { config, classes, bestModelId, name } = await json(
      "fit",
      "my shops.csv",
      ...QUICK,
      ...flags.split(" "),
    );
    expect([name, classes]).toEqual(["my shops", ["yes", "no"]]);
    expect(config).toMatchObject({
      features: ["shop_id", "size"],
      metric: "logLoss",
      seed: 4,
      search: { maxSeconds: 600 },
      validation: { method: "group", column: "town", folds: 2 },
    });
    const { inputs } = await stack.api.get(`/models/${bestModelId}`);
    expect(inputs[0]).toEqual({ name: "shop_id", type: "text" });
    const onnx = await fetch(`${stack.url}/api/v1/models/${bestModelId}/onnx`);
    expect(readFileSync(inRoot("s.onnx"))).toEqual(
      Buffer.from(await onnx.arrayBuffer()),
    );
  });

  test("it gives the score on test rows, and says if a time limit left members out", async () => {
    write("timed.csv", simulatedCsv(5000));
    const flags = "--target y --test-fraction 0.2 --max-seconds 0.01";
    const { stdout } = await gridfold("fit", "timed.csv", ...flags.split(" "));
    expect(stdout).toMatch(/^Left out: +\d+ of \d+ models did not finish/m);
    expect(stdout).toMatch(/^Test: +RMSE [\d.]+ on the 1,000 rows set aside/m);
  });

  test("an error from the server names the flag", async () => {
    const [target, time] = await Promise.all([
      gridfold("fit", "small.csv", "--target", "kinds"),
      gridfold(...SMALL, "--time", "when"),
    ]);
    expect(target.stderr).toMatch(/gridfold: --target: .*Did you mean "kind"/);
    expect(time.stderr).toMatch(/gridfold: --time: .*"when"/);
  });

  test("`validate`, `run` and `models show` take auto too", async () => {
    const config = write("auto.json", {
      name: "auto",
      dataset: { files: ["small.csv"] },
      target: "y",
      models: "auto",
      effort: "quick",
      validation: { folds: 2 },
    });
    const [checked, run, shown] = await Promise.all([
      gridfold("validate", config),
      gridfold("run", config),
      gridfold("models", "show", "small-y.gridfold"),
    ]);
    for (const { stdout } of [checked, run]) {
      expect(stdout).toMatch(/^Models: +\d+ models at quick effort/m);
    }
    expect(run.stdout).toMatch(/^Reused: [^]*^Together: [^]*^What matters/m);
    expect(shown.stdout).toMatch(/^Weight +Member +Type +Fits\n.* 2$/m);
  });

  test("an idempotency key stands for the config as it was sent", async () => {
    const { config } = await stack.api.get(
      "/datasets/small/proposal?target=y&models=auto",
    );
    const send = (changes) =>
      fetch(`${stack.url}/api/v1/experiments`, {
        method: "POST",
        headers: { "Idempotency-Key": "once" },
        body: JSON.stringify({
          ...config,
          validation: { folds: 2 },
          ...changes,
        }),
      });
    const { id } = await (await send({})).json();
    expect(id).toMatch(/^exp_/);
    // The same config, with a default written out.
    expect((await (await send({ seed: 1 })).json()).id).toBe(id);
    expect((await send({ effort: "quick" })).status).toBe(409);
    expect((await send({ exclude: ["noise"] })).status).toBe(409);
  });

  test("Ctrl-C cancels the work and leaves no file, even before the server has said what it started", async () => {
    write("large.csv", simulatedCsv(20_000));
    const before = modelFiles();
    // The submission waits for this lock, so the signal finds it under way.
    const { databaseUrl } = JSON.parse(
      readFileSync(path.join(env.GRIDFOLD_DATA_DIR, "stack.json"), "utf8"),
    );
    const database = new pg.Client(databaseUrl);
    await database.connect();
    await database.query("BEGIN; LOCK experiments IN SHARE MODE");
    const run = sandbox.gridfold(
      ["fit", "large.csv", "--target", "y", "--effort", "best"],
      env,
    );
    const waitsToInsert = async () => {
      const { rowCount } = await database.query(
        `SELECT 1 FROM pg_stat_activity
         WHERE wait_event_type = 'Lock' AND query LIKE 'INSERT INTO%experiments%'`,
      );
      await database.query("SELECT pg_stat_clear_snapshot()");
      return rowCount;
    };
    await until(waitsToInsert);
    run.signal("SIGINT");
    await database.end();
    expect(await run.ended).toMatchObject({
      code: 130,
      stderr: expect.stringContaining("Cancelled exp_"),
    });
    const { items } = await stack.api.get("/experiments?name=large");
    expect(items.map(({ status }) => status)).toEqual(["cancelled"]);
    expect(modelFiles()).toEqual(before);
  });
});

test("advice and commands are written as they must be typed", () => {
  const column = JSON.stringify(`it's "$day"`);
  expect(
    adviceInFlags(
      `\`validation: {method: time, column: ${column}}\` or \`positiveLabel: 2\`.`,
    ),
  ).toBe(`\`--time 'it'\\''s "$day"'\` or \`--positive-label 2\`.`);
  expect(["a/b.csv", "a b", ""].map(shellWord)).toEqual([
    "a/b.csv",
    "'a b'",
    "''",
  ]);
});
