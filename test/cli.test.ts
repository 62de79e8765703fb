import { spawnSync } from "node:child_process";
import {
  chmodSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { Api } from "./support/api.js";
import { need, outsideData } from "./support/needs.js";
import { GRIDFOLD, ROOT, Sandbox, until } from "./support/processes.js";
import { ENDLESS, simulatedCsv } from "./support/simulated.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const example = (name) => path.join(ROOT, "experiments", `${name}.yaml`);

function write(name, content) {
  const file = path.join(sandbox.root, name);
  writeFileSync(
    file,
    typeof content === "string" ? content : JSON.stringify(content),
  );
  return file;
}

function configOf(models, rows = 300) {
  write(`rows-${rows}.csv`, simulatedCsv(rows));
  return write("config.json", {
    name: "mine",
    dataset: { files: [`rows-${rows}.*`] },
    target: "y",
    models,
  });
}

async function up(env, ...flags) {
  const stack = sandbox.gridfold(["up", "--port", "0", ...flags], env);
  const [, url] = await stack.printed(/running at (\S+)[^]*Ctrl-C/);
  return Object.assign(stack, { url, api: new Api(url) });
}

describe("the embedded stack", () => {
  const postgresIsUp = ({ GRIDFOLD_DATA_DIR }) =>
    readdirSync(path.join(GRIDFOLD_DATA_DIR, "postgres/data")).includes(
      "postmaster.pid",
    );

  test("runs the demos, stops cleanly, and finds its data at the second start", async () => {
    const env = { GRIDFOLD_DATA_DIR: sandbox.folder() };
    const first = await up(env, "--demo");
    expect(first.stdout).toMatch(
      /demo-weather.*completed[^]*Leaderboard[^]*demo-simulated-stations.*completed[^]*product-kernel[^]*Forecast for/,
    );
    expect([(await first.stop("SIGINT")).code, postgresIsUp(env)]).toEqual([
      0,
      false,
    ]);

    const second = await up(env, "--demo");
    expect(second.stdout.replaceAll(second.url, "")).toBe(
      first.stdout.replaceAll(first.url, ""),
    );
    expect((await second.api.get("/experiments")).items).toHaveLength(2);
    expect([(await second.stop("SIGTERM")).code, postgresIsUp(env)]).toEqual([
      0,
      false,
    ]);
  });

  test("can be restored from a copy of its data folder", async () => {
    const [folder, copy] = [sandbox.folder(), sandbox.folder()];
    for (const each of [sandbox.root, folder, copy]) chmodSync(each, 0o755);
    const config = configOf([{ type: "tree" }]);
    const saved = await sandbox.gridfold(["run", config, "--json"], {
      GRIDFOLD_DATA_DIR: folder,
    }).ended;
    expect(spawnSync("cp", ["-a", `${folder}/.`, copy]).status).toBe(0);
    rmSync(folder, { recursive: true });
    const restored = await sandbox.gridfold(["show", "mine", "--json"], {
      GRIDFOLD_DATA_DIR: copy,
    }).ended;
    expect(JSON.parse(restored.stdout)).toEqual(JSON.parse(saved.stdout));
  });

  test("stops when the npm that started it is stopped", async () => {
    const env = { GRIDFOLD_DATA_DIR: sandbox.folder() };
    const npm = sandbox.spawn(
      "npm",
      ["--prefix", ROOT, "exec", "--", "gridfold", "up", "--port", "0"],
      env,
    );
    await npm.printed(/Ctrl-C/);
    await npm.stop("SIGTERM");
    expect(postgresIsUp(env)).toBe(false);
  });

  test("takes over its Postgres and resumes after it was killed", async () => {
    // An open folder, with a name that a shell would mangle.
    const env = {
      GRIDFOLD_DATA_DIR: sandbox.folder("it's a $folder "),
      GRIDFOLD_LOCK_MS: "1000",
    };
    for (const folder of [sandbox.root, env.GRIDFOLD_DATA_DIR]) {
      chmodSync(folder, 0o755);
    }
    const first = await up(env);
    const { id: dataset } = await first.api.upload(simulatedCsv(20_000));
    const { id } = await first.api.post("/experiments", {
      name: "n",
      dataset,
      target: "y",
      models: [{ type: "gbt", params: { maxIter: 2000 } }],
    });
    await first.api.when(
      `/experiments/${id}`,
      ({ status }) => status === "running",
    );
    await first.stop("SIGKILL");

    const second = await up(env);
    expect((await second.api.finish(id)).status).toBe("completed");
    await second.stop();
    expect(postgresIsUp(env)).toBe(false);
  });

  test("is started by `run` when there is none, and stopped after it, even for two at once", async () => {
    const env = { GRIDFOLD_DATA_DIR: sandbox.folder() };
    const config = configOf([{ type: "tree" }]);
    const runs = await Promise.all(
      [1, 2].map(() => sandbox.gridfold(["run", config, "--json"], env).ended),
    );
    expect(
      runs.map(({ code, stdout }) => [code, JSON.parse(stdout).status]),
    ).toEqual([
      [0, "completed"],
      [0, "completed"],
    ]);
    expect(postgresIsUp(env)).toBe(false);
  });
});

describe("with a stack running", () => {
  const env = { GRIDFOLD_DATA_DIR: sandbox.folder() };
  const gridfold = (...args) => sandbox.gridfold(args, env).ended;
  const json = async (...args) =>
    JSON.parse((await gridfold(...args, "--json")).stdout);
  let stack;
  beforeAll(async () => void (stack = await up(env)));

  test("a Postgres that dies is started again", async () => {
    const pidOf = () =>
      parseInt(
        readFileSync(
          path.join(env.GRIDFOLD_DATA_DIR, "postgres/data/postmaster.pid"),
          "utf8",
        ),
      );
    const first = pidOf();
    process.kill(first, "SIGQUIT");
    await vi.waitFor(
      () => expect(pidOf()).toSatisfy((pid) => pid > 0 && pid !== first),
      60_000,
    );

    expect((await json("run", configOf([{ type: "tree" }]))).status).toBe(
      "completed",
    );
  });

  test("a second one says what is in its way, and what to do", async () => {
    const { port } = new URL(stack.url);
    expect(await sandbox.gridfold(["up", "--port", port]).ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(`Port ${port} is already in use.*--port`),
    });
    expect(await gridfold("up", "--port", "0")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`already running at ${stack.url}`),
    });
  });

  test("`run` prints plain lines when it is not on a terminal", async () => {
    const { code, stdout, stderr } = await gridfold(
      "run",
      configOf([
        { name: "a\x1b[2Jb", type: "linear", grid: { regParam: [0, 5] } },
      ]),
    );
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^Training: \d+%/m),
    ]);
    expect(stdout).toMatch(
      /^ +1 +a\\x1b\[2Jb +\d\.\d{4} +0\.\d{4} +regParam=0$/m,
    );
    expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
  });

  test("`run` draws a bar with the time left on a terminal, and Ctrl-C cancels", async (context) => {
    need(
      context,
      spawnSync("script", ["--version"]).status === 0,
      "needs util-linux's `script` for a terminal",
    );
    const command = 'exec "$NODE" "$GRIDFOLD" run "$CONFIG"';
    const variables = {
      ...env,
      TERM: "xterm",
      SHELL: "/bin/sh",
      NODE: process.execPath,
      GRIDFOLD,
      CONFIG: configOf([ENDLESS], 20_000),
    };
    const run = sandbox.spawn(
      "script",
      ["--quiet", "--return", "--command", command, "/dev/null"],
      variables,
    );
    await run.printed(/\rTraining [█░]{24} +\d+% +0 of 4 tasks, about .* left/);
    run.type("\x03");
    expect((await run.ended).code).toBe(130);
    await until(
      async () =>
        (await stack.api.get("/experiments?status=cancelled")).items.length ===
        1,
    );
  });

  test("`run` exits with 1 when the experiment fails, the config is wrong or the server is away", async () => {
    write("flat.csv", "x,y\n1,1\n2,1\n3,1\n4,1\n5,1\n");
    const failing = write(
      "failing.yaml",
      "{name: n, dataset: {files: flat.csv}, target: y, metric: r2, models: [{type: tree}]}",
    );
    expect(await gridfold("run", failing)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("there is no winner"),
    });
    expect(await gridfold("run", example("nyc-pressure"))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("--data DIR"),
    });
    const elsewhere = await up({});
    await elsewhere.stop();
    expect(
      await gridfold("run", failing, "--url", elsewhere.url),
    ).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("Cannot reach Gridfold"),
    });
  });

  test("`validate` counts the work with files, with a server's dataset, or with neither", async () => {
    const models = [
      { type: "gbt", grid: { maxDepth: [2, 3], maxIter: [5, 10] } },
    ];
    const line =
      "4 candidates x 3 folds = 12 fits, shared down to 6; with 1 refit";
    expect(
      (await sandbox.gridfold(["validate", configOf(models)]).ended).stdout,
    ).toContain(`${line}, 4 tasks`);
    const named = write("named.json", {
      name: "n",
      dataset: "absent",
      target: "y",
      models,
    });
    expect((await sandbox.gridfold(["validate", named]).ended).stdout).toMatch(
      new RegExp(`${line}, 7 tasks\n.*not checked`),
    );
    expect(await gridfold("validate", named)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('dataset: There is no dataset "absent"'),
    });
  });

  test("`datasets` imports, shows, queries and deletes", async () => {
    const file = write(
      "euro.csv",
      "Dag;Plats;Värme\r\n01/02/2024;A;1,5\r\n02/02/2024;A;2,5\r\n03/02/2024;B;7\r\n",
    );
    expect((await gridfold("datasets", "import", file)).stderr).toContain(
      "dateOrder",
    );
    const imported = await gridfold(
      "datasets",
      "import",
      file,
      "--name",
      "a/b",
      "--options",
      "{dateOrder: day-first}",
    );
    expect(imported.stdout).toMatch(
      /3 rows from 1 file[^]*Värme +number +0 +1\.5 +7/,
    );
    expect((await gridfold("datasets", "list")).stdout).toMatch(
      /a\/b +ready +3 +3/,
    );
    expect(
      (await gridfold("datasets", "preview", "a/b", "--limit", "1")).stdout,
    ).toMatch(/2024-02-01T00:00:00Z +A +1\.5\n$/);
    expect((await gridfold("datasets", "profile", "a/b")).stdout).toContain(
      "A (2), B (1)",
    );
    expect(
      (
        await json(
          "datasets",
          "query",
          "a/b",
          "{groupBy: [plats], aggregates: [{op: mean, column: värme}]}",
        )
      ).rows[0],
    ).toEqual({ Plats: "A", mean_Värme: 2 });
    expect(
      (
        await gridfold(
          "datasets",
          "correlations",
          write("direct.csv", simulatedCsv(200)),
        )
      ).stdout,
    ).toMatch(/a and y +0\.8/);
    expect((await gridfold("datasets", "delete", "a/b")).stdout).toContain(
      "Deleted a/b",
    );
  });

  test("`forecast` finds an experiment by name", async () => {
    await gridfold("run", example("demo-simulated-stations"));
    const { stdout } = await gridfold(
      "forecast",
      "demo-simulated-stations",
      "--latitude",
      "60",
      "--longitude",
      "-3.5",
      "--date",
      "2022-01-15",
      "--hours",
      "6,24",
    );
    expect(stdout).toMatch(
      /2022-01-15 at 60 N, 3.5 W.*\nHour +product-kernel +\(n\) +sum-kernel +\(n\) +gbt +linear\n +6 .*\n +24 [^]*far from all data/,
    );
    expect(
      (await json("forecast", "demo-simulated-stations")).items,
    ).toHaveLength(8);
    expect(
      (
        await gridfold(
          "forecast",
          "demo-simulated-stations",
          "--latitude",
          "60",
        )
      ).stderr,
    ).toContain("longitude: is required");
  });

  test("`init` writes a config that runs, whatever the columns are called, and replaces nothing", async () => {
    const rows = simulatedCsv(200).split("\n").slice(1, -1);
    const names = '"a: b",#1,true,__proto__,"y, really"';
    write("odd names.csv", [names, ...rows].join("\n"));
    write(
      "labels.csv",
      [
        "a,b,kind,noise,rain",
        ...rows.map((row) =>
          row.replace(/[^,]+$/, (y) => (y > 15 ? "yes" : "no")),
        ),
      ].join("\n"),
    );
    const init = (...args) => gridfold("init", ...args);
    expect(
      (await init("odd names.csv", "--target", "y, really")).stdout,
    ).toContain("Wrote odd names.yaml");
    expect(
      (await init("labels.csv", "--target", "rain", "-o", "-")).stdout,
    ).toMatch(/# The target has two labels.\ntask: classification[^]*logistic/);
    expect((await init("odd names.csv", "--target", "#1")).stderr).toContain(
      "--force",
    );
    expect((await init("labels.csv", "--target", "rains")).stderr).toContain(
      'Did you mean "rain"?',
    );

    const result = JSON.parse(
      (await gridfold("run", "odd names.yaml", "--json")).stdout,
    );
    expect([result.status, result.features]).toEqual([
      "completed",
      ["a: b", "#1", "true", "__proto__"],
    ]);
  });

  test("`retry` resumes, `widen` reuses, and `export` writes what `show` prints", async () => {
    await gridfold(
      "run",
      configOf([
        { type: "gbt", params: { maxDepth: 1 }, grid: { maxIter: [1, 2, 3] } },
      ]),
    );
    const { stdout } = await gridfold("widen", "mine");
    expect(stdout).toMatch(
      /Reused: +3 candidates[^]*From the best[^]*95% interval[^]*Verdict\n.*gbt[^]*Baseline:/,
    );
    const [id] = /exp_\w+/.exec(stdout);
    expect((await gridfold("export", id)).stdout).toMatch(
      /^rank,model,type,maxDepth,maxIter,status.*\n1,gbt,gbt,1,/,
    );
    await gridfold("export", id, "-o", "all.json");
    const exported = JSON.parse(
      readFileSync(path.join(sandbox.root, "all.json"), "utf8"),
    );
    expect(exported).toMatchObject(
      JSON.parse((await gridfold("show", id, "--json")).stdout),
    );

    const config = {
      ...exported.config,
      name: "resumed",
      cache: false,
      models: [{ type: "forest", params: { numTrees: 2000 } }],
    };
    await stack.api.post(
      `/experiments/${(await stack.api.post("/experiments", config)).id}/cancel`,
    );
    expect(await gridfold("retry", "resumed")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("completed"),
    });
    expect((await gridfold("workers")).stdout).toMatch(
      /Worker +Version[^]*idle[^]*Waiting: 0 tasks/,
    );
  });

  test("`experiments` lists, shows and deletes, and a config may name a file directly", async () => {
    write("plain.csv", simulatedCsv(40));
    const ran = await gridfold(
      "run",
      write(
        "plain.yaml",
        "{name: plain, dataset: plain.csv, target: y, models: [{type: tree}]}",
      ),
    );
    expect((await gridfold("experiments", "list")).stdout).toMatch(
      /plain +completed +4 of 4/,
    );
    expect((await gridfold("experiments", "show", "plain")).stdout).toBe(
      ran.stdout,
    );
    expect((await gridfold("experiments", "cancel", "plain")).stdout).toContain(
      "is completed",
    );
    await gridfold("experiments", "delete", "plain");
    expect((await gridfold("experiments", "show", "plain")).stderr).toContain(
      "No experiment is called",
    );
  });

  describe("the studies run as they are:", () => {
    const run = (context, name) =>
      json("run", example(name), "--data", outsideData(context));
    const testScores = ({ winners, metric }) =>
      Object.fromEntries(
        winners.map((winner) => [winner.model, winner.test[metric]]),
      );

    test("pressure in New York", async (context) => {
      const { stdout } = await gridfold(
        "run",
        example("nyc-pressure"),
        "--data",
        outsideData(context),
      );
      expect(stdout).toContain("21 candidates x 3 folds");
      expect(stdout).toMatch(
        /CV RMSE +Train RMSE +Test RMSE.*\nforest( +5\.\d+){3}.*\ngbt( +[45]\.\d+){3}.*\nridge( +[67]\.\d+){3}/,
      );
    });

    test("sea-level pressure", async (context) => {
      const { ridge, gbt, forest } = testScores(
        await run(context, "sea-level-pressure"),
      );
      expect(Math.max(gbt, forest)).toBeLessThan(0.9 * ridge);
    });

    test("neighbourhood income, which only a group split tests honestly", async (context) => {
      const [shuffled, grouped] = [
        await run(context, "neighbourhood-income"),
        await run(context, "neighbourhood-income-by-group"),
      ];
      expect(shuffled.winners[0].train.mse).toBeCloseTo(0, 9);
      expect(testScores(grouped).linear).toBeGreaterThan(
        50 * testScores(shuffled).linear,
      );
    });

    test("temperature forecast", async (context) => {
      const { forecasts } = await run(context, "temperature-forecast");
      expect(
        forecasts.map(({ model, values }) => `${model} ${values.length}`),
      ).toEqual(["sum 11", "product 11", "tree 11", "forest 11"]);
      expect(forecasts[1].values[0]).toBeCloseTo(6.04124, 5);
    });

    test("kernel widths, with the figures that the docs give", async (context) => {
      const { winners } = await run(context, "kernel-widths");
      const page = readFileSync(
        path.join(ROOT, "docs/studies.md"),
        "utf8",
      ).replace(/ +/g, " ");
      expect(winners).toHaveLength(4);
      for (const { model, params, cv, test: held } of winners) {
        const widths = `${params.hDistanceKm} | ${params.hDays} | ${params.hHours}`;
        expect(page).toContain(
          `\`${model}\` | ${widths} | ${cv.mean.toFixed(3)} | ${held.rmse.toFixed(3)} |`,
        );
      }
    });
  });
});
