// No Docker engine is needed: the compose file's own commands, settings and health checks run as
// plain processes on loopback, with only addresses and folders changed.
import { execFileSync, spawnSync } from "node:child_process";
import {
  chmodSync,
  chownSync,
  existsSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { afterAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { Api } from "./support/api.js";
import { Deployment } from "./support/deployment.js";
import { hasProgram, hasRedis, need } from "./support/needs.js";
import { freePort, ROOT, Sandbox, until } from "./support/processes.js";
import { needPython, PATH_WITH_PYTHON } from "./support/python.js";
import { EVERY_REGRESSOR, simulatedCsv } from "./support/simulated.js";

// As `openssl rand -base64` gives, with characters that an address could not hold.
const TOKEN = "q/3+Zk@w:9=";
const DEBIAN_POSTGRES = "/usr/lib/postgresql";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());
beforeEach((context) =>
  need(context, hasProgram("docker-compose"), "needs docker-compose on PATH"),
);

function resolveFile(env) {
  // In place of the developer's own .env.
  const empty = path.join(sandbox.root, "empty.env");
  writeFileSync(empty, "");
  const settings = {
    cwd: ROOT,
    env: { PATH: process.env.PATH, ...env },
    encoding: "utf8",
  };
  const args = ["--env-file", empty, "--profile", "python", "config"];
  return spawnSync("docker-compose", args, settings);
}

test("the file is valid with a token and nothing else, and publishes only the API", () => {
  expect(resolveFile({})).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Set it to a long random secret"),
  });
  const { services } = parse(resolveFile({ GRIDFOLD_TOKEN: TOKEN }).stdout);
  expect(Object.keys(services).filter((name) => services[name].ports)).toEqual([
    "api",
  ]);
  for (const service of Object.values(services)) {
    expect(Object.keys(service)).toEqual(
      expect.arrayContaining([
        "healthcheck",
        "volumes",
        "stop_grace_period",
        "restart",
      ]),
    );
  }
});

/** A stage's instructions, after those of the stages that it is built on. */
function instructionsOf({ dockerfile, target }) {
  const stages = readFileSync(path.join(ROOT, dockerfile), "utf8")
    .split(/^FROM /m)
    .map((text) => text.split("\n").filter((line) => /^[^#]/.test(line)))
    .filter((lines) => lines.length > 0);
  const unfold = ([head, ...lines] = []) => {
    if (!head) return [];
    return [...unfold(named(head.split(" ")[0])), ...lines];
  };
  const named = (name) => stages.find(([head]) => head.endsWith(` AS ${name}`));
  return unfold(target ? named(target) : stages.at(-1));
}

test("Python is only in the profile's image, and neither image runs as root", () => {
  const { services } = parse(resolveFile({ GRIDFOLD_TOKEN: TOKEN }).stdout);
  const { build, profiles } = services["python-worker"];
  expect(profiles).toEqual(["python"]);
  const plain = instructionsOf(services.worker.build);
  const python = instructionsOf(build);
  expect(instructionsOf({ dockerfile: build.dockerfile })).toEqual(plain);
  expect(plain.join()).not.toContain("apt-get");
  expect(python.join()).toContain("python3-venv libgomp1");
  for (const lines of [plain, python]) {
    expect(lines.findLast((line) => line.startsWith("USER"))).toBe("USER node");
  }
  expect(existsSync(path.join(ROOT, build.args.REQUIREMENTS))).toBe(true);
});

test("the Python worker runs the trainers of the folder that it mounts", async (context) => {
  needPython(context, "lightgbm", "sklearn", "pandas", "pyarrow");
  const mine = sandbox.folder();
  const trainers = [{ name: "lightgbm", estimator: "lightgbm.LGBMRegressor" }];
  writeFileSync(path.join(mine, "trainers.yaml"), JSON.stringify({ trainers }));
  const { services } = parse(
    resolveFile({
      GRIDFOLD_TOKEN: TOKEN,
      GRIDFOLD_TRAINERS_DIR: path.relative(ROOT, mine),
    }).stdout,
  );
  const { build, command, environment, volumes } = services["python-worker"];
  const [source, mountedAt, mode] = volumes.at(-1).split(":");
  expect(mode).toBe("ro");
  expect(path.join(ROOT, build.args.REQUIREMENTS)).toBe(
    path.join(source, "requirements.txt"),
  );

  const deployment = await new Deployment().prepare("postgres");
  onTestFinished(() => deployment.close());
  const api = await deployment.startApi();
  const worker = deployment.gridfold(command, {
    ...environment,
    DATABASE_URL: deployment.env.DATABASE_URL,
    REDIS_URL: undefined,
    GRIDFOLD_TRAINERS: environment.GRIDFOLD_TRAINERS.replace(mountedAt, source),
    PATH: PATH_WITH_PYTHON,
  });
  await worker.printed(/is running/);
  await api.upload(simulatedCsv(300), { name: "simulated" });
  const { winners } = await api.run({
    name: "n",
    dataset: "simulated",
    target: "y",
    models: [{ type: "custom", trainer: "lightgbm" }],
  });
  expect(winners[0].test.r2).toBeGreaterThan(0.9);
  expect(readdirSync(mine)).toEqual(["trainers.yaml"]);
});

test("its services run an experiment, and a dump restores it whole", async (context) => {
  need(
    context,
    hasRedis && existsSync(DEBIAN_POSTGRES),
    "needs redis-server and Debian's postgresql",
  );
  const { services } = parse(resolveFile({ GRIDFOLD_TOKEN: TOKEN }).stdout);
  const ports = {
    postgres: await freePort(),
    redis: await freePort(),
    api: await freePort(),
  };
  const bin = path.join(
    DEBIAN_POSTGRES,
    readdirSync(DEBIAN_POSTGRES).sort().at(-1),
    "bin",
  );
  const outside = {
    PATH: `${bin}:${process.env.PATH}`,
    PGHOST: "127.0.0.1",
    PGPORT: String(ports.postgres),
  };
  const relocate = (text, folder = "") =>
    text
      .replace(
        /(postgres|redis):(5432|6379)/,
        (_, name) => `127.0.0.1:${ports[name]}`,
      )
      .replace(":4100", `:${ports.api}`)
      .replace("0.0.0.0", "127.0.0.1")
      .replace("/data/", `${folder}/`);
  const isHealthy = (name, folder?, ...flags) => {
    const [kind, ...words] = services[name].healthcheck.test.map((word) =>
      relocate(word, folder),
    );
    const [command, ...args] =
      kind === "CMD-SHELL" ? ["sh", "-c", ...words] : words;
    return sandbox
      .spawn(command, [...flags, ...args], outside)
      .ended.then(({ code }) => code === 0);
  };
  const checks = {
    postgres: [],
    redis: ["", "-p", String(ports.redis)],
    api: [],
  };
  for (const [name, rest] of Object.entries(checks)) {
    expect(await isHealthy(name, ...rest), name).toBe(false);
  }

  // What the Postgres image's entry point does with its settings.
  const { POSTGRES_USER, POSTGRES_PASSWORD } = services.postgres.environment;
  const [uid, gid] = ["-u", "-g"].map((flag) =>
    parseInt(spawnSync("id", [flag, "postgres"]).stdout),
  );
  const account = process.getuid() === 0 ? { uid, gid } : {};
  const cluster = sandbox.folder();
  chmodSync(sandbox.root, 0o755);
  if (account.uid) chownSync(cluster, uid, gid);
  writeFileSync(path.join(sandbox.root, "password"), POSTGRES_PASSWORD);
  const initdb = [
    "-D",
    cluster,
    "-U",
    POSTGRES_USER,
    "--pwfile=password",
    "--auth=scram-sha-256",
    "--no-sync",
    "-E",
    "UTF8",
    "--locale=C",
  ];
  expect(
    (await sandbox.spawn("initdb", initdb, outside, account).ended).code,
  ).toBe(0);
  const [postgres, ...postgresFlags] = services.postgres.command;
  sandbox.spawn(
    postgres,
    [...postgresFlags, "-D", cluster, "-h", "127.0.0.1", "-k", ""],
    outside,
    account,
  );
  const [redis, ...redisFlags] = services.redis.command;
  sandbox.spawn(redis, [
    ...redisFlags,
    "--port",
    String(ports.redis),
    "--bind",
    "127.0.0.1",
    "--dir",
    sandbox.folder(),
  ]);
  await until(() => isHealthy("postgres"));
  await until(() => isHealthy("redis", ...checks.redis));
  const asOwner = (command, args, input?) =>
    execFileSync(command, ["-U", POSTGRES_USER, ...args], {
      env: { ...outside, PGPASSWORD: POSTGRES_PASSWORD },
      input,
      maxBuffer: 1e8,
    });
  asOwner("createdb", [POSTGRES_USER]);

  const dockerfile = readFileSync(
    path.join(ROOT, services.api.build.dockerfile),
    "utf8",
  );
  const [node, script] = JSON.parse(/^ENTRYPOINT (.*)/m.exec(dockerfile)[1]);
  const start = (name, ...flags) => {
    const { command, environment } = services[name];
    const folder = sandbox.folder();
    const env = Object.fromEntries(
      Object.entries(environment).map(([key, value]) => [key, relocate(value)]),
    );
    const started = sandbox.spawn(
      node,
      [script, ...command, ...flags],
      { ...env, GRIDFOLD_DATA_DIR: folder },
      { cwd: ROOT },
    );
    return Object.assign(started, { folder });
  };
  expect(await isHealthy("worker", sandbox.folder())).toBe(false);
  const up = async (workers) => {
    const started = [
      start("api", "--port", String(ports.api)),
      ...Array.from({ length: workers }, () => start("worker")),
    ];
    for (const each of started) await each.printed(/is running/);
    for (const [index, { folder }] of started.entries()) {
      await until(() => isHealthy(index === 0 ? "api" : "worker", folder));
    }
    return started;
  };

  const first = await up(4);
  const api = new Api(`http://127.0.0.1:${ports.api}`, {
    Authorization: `Bearer ${TOKEN}`,
  });
  expect((await api.get("/workers")).items).toHaveLength(4);
  await api.upload(simulatedCsv(5000), { name: "simulated" });
  const config = {
    name: "n",
    dataset: "simulated",
    target: "y",
    cache: false,
    models: EVERY_REGRESSOR,
  };
  const experiment = await api.run(config);
  const results = await api.resultsOf(experiment);
  expect(results.status).toBe("completed");
  const predict = () =>
    api.post(`/models/${experiment.winners[3].modelId}/predict`, {
      rows: [{ a: 1, b: 2, kind: "west", noise: 0 }],
    });
  const predicted = await predict();

  // The commands of docs/operations.md. The dump is taken while one experiment is still owed.
  for (const worker of first.slice(1)) {
    expect((await worker.stop()).code).toBe(0);
  }
  const { id: unfinished } = await api.post("/experiments", config);
  const dump = asOwner("pg_dump", ["-Fc", "gridfold"]);
  expect((await first[0].stop()).code).toBe(0);
  asOwner("dropdb", ["gridfold"]);
  asOwner("createdb", ["gridfold"]);
  asOwner("pg_restore", ["-d", "gridfold", "--single-transaction"], dump);

  await up(1);
  expect([await api.finish(experiment.id), await predict()]).toEqual([
    experiment,
    predicted,
  ]);
  expect(await api.resultsOf(await api.finish(unfinished))).toEqual(results);
});
