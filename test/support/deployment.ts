import { randomUUID } from "node:crypto";
import { openServices, readSettings } from "@gridfold/scheduler";
import pg from "pg";
import { afterAll, beforeAll, beforeEach, describe, inject } from "vitest";
import { Api } from "./api.js";
import { hasRedis, need } from "./needs.js";
import { freePort, Sandbox } from "./processes.js";

async function query(connectionString, sql, values?) {
  const client = new pg.Client({ connectionString });
  await client.connect();
  return client
    .query(sql, values)
    .then(({ rows }) => rows)
    .finally(() => client.end());
}

/** A fresh database, a Redis if wanted, and API and worker processes that share no folder. */
export class Deployment extends Sandbox {
  env = { GRIDFOLD_LOCK_MS: "2000" };
  opened = [];

  async prepare(backend) {
    const name = `test_${randomUUID().replaceAll("-", "")}`;
    await query(inject("postgresUrl"), `CREATE DATABASE ${name}`);
    this.env.DATABASE_URL = new URL(name, inject("postgresUrl")).href;
    if (backend === "redis") {
      this.redisPort = await freePort();
      this.env.REDIS_URL = `redis://127.0.0.1:${this.redisPort}`;
      await this.startRedis();
    }
    return this;
  }

  async startRedis() {
    this.redis = this.spawn("redis-server", [
      "--port",
      String(this.redisPort),
      "--bind",
      "127.0.0.1",
      "--save",
      "",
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
    const worker = this.gridfold(
      ["worker", "--concurrency", String(concurrency)],
      { ...this.env, ...env },
    );
    [, worker.id] = await worker.printed(/Worker (\S+) is running/);
    return worker;
  }

  /** For tests that call the scheduler themselves. */
  async openServices() {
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

  sql(text, values?) {
    return query(this.env.DATABASE_URL, text, values);
  }

  async close() {
    for (const services of this.opened) await services.close();
    await super.close();
  }
}

/** Runs one suite on both queue backends. `setUp` runs once for each, before its tests. */
export function onBothBackends(suite) {
  describe.each(["postgres", "redis"])("on the %s queue", (backend) => {
    const deployment = new Deployment();
    const isAvailable = backend === "postgres" || hasRedis;
    const setUp = (work) =>
      beforeAll(() => (isAvailable ? work().then(() => undefined) : undefined));
    setUp(() => deployment.prepare(backend));
    beforeEach((context) =>
      need(context, isAvailable, "needs redis-server on PATH"),
    );
    afterAll(() => deployment.close());
    suite({ deployment, setUp, backend });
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
