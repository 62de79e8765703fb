import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import pg from "pg";
import { expect, test } from "vitest";
import { useCommand } from "./support/command.js";
import { ROOT } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

const { sandbox, configOf, up } = useCommand();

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

test("opens a folder of an earlier engine without refusing work", async () => {
  const env = { GRIDFOLD_DATA_DIR: sandbox.folder() };
  const first = await up(env);
  const { databaseUrl } = JSON.parse(
    readFileSync(path.join(env.GRIDFOLD_DATA_DIR, "stack.json"), "utf8"),
  );
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await client
    .query("UPDATE deployment SET engine = 1")
    .finally(() => client.end());
  await first.stop("SIGINT");

  const second = await up(env);
  const { stdout, stderr } = await second.stop("SIGINT");
  expect(stdout + stderr).not.toContain("refusing work");
});

test("can be restored from a copy of its data folder", async () => {
  const [folder, copy] = [sandbox.folder(), sandbox.folder()];
  for (const each of [sandbox.root, folder, copy]) chmodSync(each, 0o755);
  const config = configOf([{ type: "tree" }]);
  const saved = await sandbox.gridfold(["run", config, "--json"], {
    GRIDFOLD_DATA_DIR: folder,
  }).ended;
  expect(spawnSync("/bin/cp", ["-a", `${folder}/.`, copy]).status).toBe(0);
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
    validation: { method: "holdout" },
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
