import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { example, useCommand } from "./support/command.js";
import { need } from "./support/needs.js";
import { freePort, GRIDFOLD, until } from "./support/processes.js";
import { ENDLESS, simulatedCsv } from "./support/simulated.js";

const { sandbox, write, configOf, up, onOneFolder } = useCommand();
const { env, gridfold, json } = onOneFolder();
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
      (await stack.api.get("/experiments?status=cancelled")).items.length === 1,
  );
});

test("`run` exits with 1 when the experiment fails, the config is wrong or the server is away", async () => {
  // Each value can be squared, but a prediction from the far x cannot.
  write(
    "far.csv",
    "x,y\n1,1e100\n2,2e100\n3,3e100\n4,4e100\n5,5e100\n1e100,0\n",
  );
  const failing = write(
    "failing.yaml",
    "{name: n, dataset: {files: far.csv}, target: y, validation: {testFraction: 0}, models: [{type: linear}]}",
  );
  expect(await gridfold("run", failing)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("there is no winner"),
  });
  expect(await gridfold("run", example("nyc-pressure"))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--data DIR"),
  });
  const nowhere = `http://127.0.0.1:${await freePort()}`;
  expect(await gridfold("run", failing, "--url", nowhere)).toMatchObject({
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
    (await gridfold("forecast", "demo-simulated-stations", "--latitude", "60"))
      .stderr,
  ).toContain("longitude: is required");
});

test("`init` writes a config that runs, whatever the columns are called, and replaces nothing", async () => {
  const rows = simulatedCsv(200).split("\n").slice(1, -1);
  const names = '"a: b",#1,true,__proto__,"y, really"';
  // The noise is the target, so that boosting soon stops.
  const swapped = rows.map((row) => row.replace(/([^,]+),([^,]+)$/, "$2,$1"));
  write("odd names.csv", [names, ...swapped].join("\n"));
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
    models: [{ type: "forest", params: { numTrees: 10_000, maxDepth: 2 } }],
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
