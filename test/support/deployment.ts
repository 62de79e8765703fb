import { randomUUID } from "node:crypto";
import { chmodSync, readFileSync } from "node:fs";
import path from "node:path";
import { isAlive } from "@gridfold/scheduler/process";
import pg from "pg";
import {
  afterAll,
  beforeAll,
  beforeEach,
  describe,
  inject,
  test,
} from "vitest";
import { startPostgres } from "../../apps/cli/dist/stack/postgres.js";
import { Api } from "./api.js";
import { hasRedis, need } from "./needs.js";
import { freePort, Sandbox, until } from "./processes.js";

/** One connection, which is made again when it is lost. Tests poll, and a new one costs Postgres much. */
function connectTo(connectionString) {
  const pool = new pg.Pool({ connectionString, max: 1 });
  return pool.on("error", () => undefined);
}

/** A fresh database, a Redis if wanted, and API and worker processes that share no folder. */
export class Deployment extends Sandbox {
  env = { GRIDFOLD_LOCK_MS: "2000" };
  opened = [];

  /** With `ownPostgres`, a test may restart the server. */
  async prepare(backend, { ownPostgres = false } = {}) {
    if (ownPostgres) {
      chmodSync(this.root, 0o755);
      const folder = this.folder();
      chmodSync(folder, 0o755);
      this.postgres = await startPostgres(folder);
    }
    const server = this.postgres?.url ?? inject("postgresUrl");
    const name = `test_${randomUUID().replaceAll("-", "")}`;
    const admin = connectTo(server);
    await admin.query(`CREATE DATABASE ${name}`).finally(() => admin.end());
    this.env.DATABASE_URL = new URL(name, server).href;
    this.connection = connectTo(this.env.DATABASE_URL);
    if (backend === "redis") {
      this.redisPort = await freePort();
      this.env.REDIS_URL = `redis://127.0.0.1:${this.redisPort}`;
      await this.startRedis();
    }
    return this;
  }

  /** Shuts the server down, after which its watcher starts it again. */
  interruptPostgres(signal = "SIGINT") {
    const lockFile = path.join(this.postgres.folder, "data/postmaster.pid");
    const pid = parseInt(readFileSync(lockFile, "utf8"));
    process.kill(pid, signal);
    return until(
      () => !isAlive(pid) && this.sql("SELECT 1").catch(() => false),
    );
  }

  async startRedis(...flags) {
    this.redis = this.spawn("redis-server", [
      "--port",
      String(this.redisPort),
      "--bind",
      "127.0.0.1",
      "--save",
      "",
      ...flags,
    ]);
    await this.redis.printed(/Ready to accept/);
  }

  async startApi(env = {}) {
    const server = this.gridfold(["api", "--port", "0"], {
      ...this.env,
      ...env,
    });
    const [url] = await server.printed(/http:\/\/\S+/);
    return Object.assign(new Api(url), { server });
  }

  async startWorker(concurrency = 1, env = {}) {
    const dataDir = this.folder();
    const worker = this.gridfold(
      ["worker", "--concurrency", String(concurrency)],
      { ...this.env, GRIDFOLD_DATA_DIR: dataDir, ...env },
    );
    worker.dataDir = dataDir;
    [, worker.id] = await worker.printed(/Worker (\S+) is running/);
    return worker;
  }

  /** For tests that call the scheduler themselves. */
  async openServices() {
    // It takes a second to load, and most files never need it.
    const { openServices, readSettings } = await import("@gridfold/scheduler");
    const services = await openServices(
      readSettings({
        ...this.env,
        GRIDFOLD_DATA_DIR: this.folder(),
        GRIDFOLD_LOG_LEVEL: "silent",
      }),
    );
    this.opened.push(services);
    return services;
  }

  async sql(text, values?) {
    return (await this.connection.query(text, values)).rows;
  }

  /** Every job is lost, as when Redis is flushed. */
  async flushQueue() {
    if (!this.redis) return this.sql("DELETE FROM bullmq.job");
    const { Redis } = await import("ioredis");
    const redis = new Redis(this.env.REDIS_URL);
    return redis.flushall().finally(() => redis.disconnect());
  }

  async close() {
    for (const services of this.opened) await services.close();
    await this.stopChildren();
    await this.connection?.end();
    await this.postgres?.stop();
    await super.close();
  }
}

/** Runs one suite on both queue backends. `setUp` runs once for each, before its tests. */
export function onBothBackends(suite, options?) {
  describe.each(["postgres", "redis"])("on the %s queue", (backend) => {
    const deployment = new Deployment();
    const isAvailable = backend === "postgres" || hasRedis;
    const setUp = (work) =>
      beforeAll(() => (isAvailable ? work().then(() => undefined) : undefined));
    setUp(() => deployment.prepare(backend, options));
    beforeEach((context) =>
      need(context, isAvailable, "needs redis-server on PATH"),
    );
    afterAll(() => deployment.close());
    // For a test in which the queue plays no part.
    const testOnce = backend === "postgres" ? test : () => undefined;
    suite({ deployment, setUp, backend, testOnce });
  });
}

/** An API and a worker for the tests of one file. */
export function useStack() {
  const stack = { deployment: new Deployment() };
  beforeAll(async () => {
    await stack.deployment.prepare("postgres");
    [stack.api] = await Promise.all([
      stack.deployment.startApi(),
      stack.deployment.startWorker(2),
    ]);
  });
  afterAll(() => stack.deployment.close());
  return stack;
}
