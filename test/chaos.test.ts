// Seeded random kills, pauses, flushes and restarts. `npm run chaos` runs the long version, with
// the seed in GRIDFOLD_CHAOS_SEED. A seed fixes the events and their gaps, not how far the work is.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, inject, test } from "vitest";
import { uniformFrom } from "../packages/learn/test/support/tables.js";
import { onBothBackends } from "./support/deployment.js";
import { USUAL } from "./support/fleet.js";
import { until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

const IS_LONG = inject("isLongRun");
const EVENTS = IS_LONG ? 200 : 8;
const SEED = Number(process.env.GRIDFOLD_CHAOS_SEED ?? 1);
const DEADLOCK = "40P01";
const RANGES = [
  {
    type: "gbt",
    grid: {
      maxDepth: { min: 2, max: 6 },
      stepSize: { min: 0.02, max: 0.5, log: true },
    },
  },
  {
    type: "tree",
    grid: { maxDepth: { min: 2, max: 12 }, minInstancesPerNode: [1, 10, 100] },
  },
];
const CONFIGS = [
  USUAL,
  { ...USUAL, models: RANGES, search: { method: "tpe", trials: 14 } },
  { ...USUAL, models: RANGES, search: { method: "halving", trials: 12 } },
  {
    ...USUAL,
    models: [
      { type: "ensemble", params: { foldModels: true } },
      { type: "linear" },
      { type: "tree", grid: { maxDepth: [2, 6] } },
    ],
  },
];

function listEvents(deployment, parts, random) {
  const anyWorker = () => Math.floor(random() * parts.workers.length);
  const replaceWorker = (signal) => async () => {
    const index = anyWorker();
    await parts.workers[index].stop(signal);
    parts.workers[index] = await deployment.startWorker();
  };
  // Up to twice as long as a lock lasts.
  const pause = (choose) => async () => {
    const victim = choose();
    victim.signal("SIGSTOP");
    await sleep(2000 * random());
    victim.signal("SIGCONT");
  };
  return Object.entries({
    "kill a worker": replaceWorker("SIGKILL"),
    "stop a worker": replaceWorker("SIGTERM"),
    "pause a worker": pause(() => parts.workers[anyWorker()]),
    "flush the queue": () =>
      deployment.flushQueue().catch((error) => {
        if (error.code !== DEADLOCK) throw error;
      }),
    "restart Postgres": () =>
      deployment.interruptPostgres(random() < 0.5 ? "SIGINT" : "SIGQUIT"),
    async "kill the API"() {
      await parts.api.server.stop("SIGKILL");
      parts.api = await deployment.startApi();
    },
    ...(deployment.redis && {
      "pause Redis": pause(() => deployment.redis),
      async "kill Redis"() {
        await deployment.redis.stop("SIGKILL");
        await deployment.startRedis();
      },
    }),
  });
}

onBothBackends(
  ({ deployment }) => {
    test(
      `${EVENTS} faults from seed ${SEED} change no result`,
      { timeout: 300_000 + 15_000 * EVENTS },
      async () => {
        deployment.env.GRIDFOLD_LOCK_MS = "1000";
        const [api, ...workers] = await Promise.all([
          deployment.startApi(),
          deployment.startWorker(),
          deployment.startWorker(),
        ]);
        const parts = { api, workers };
        await api.upload(simulatedCsv(IS_LONG ? 30_000 : 8000), {
          name: "simulated",
        });
        const undisturbed = [];
        for (const config of CONFIGS) {
          undisturbed.push(await api.resultsOf(await api.run(config)));
        }

        expect(undisturbed.map(({ status }) => status)).toEqual(
          CONFIGS.map(() => "completed"),
        );

        // As a careful client would: a request that gets no answer is sent again, under the same key.
        const insist = (method, path, body?, headers?) =>
          until(async () => {
            const answer = await parts.api
              .send(method, path, body, headers)
              .catch(() => undefined);
            expect([undefined, 200, 201, 503]).toContain(answer?.status);
            return answer?.status < 300 && answer.body;
          });
        const ids = [];
        let isOver = false;
        const keepBusy = async () => {
          while (!isOver) {
            const place = ids.push(undefined) - 1;
            const { id } = await insist(
              "POST",
              "/experiments",
              CONFIGS[place % CONFIGS.length],
              { "Idempotency-Key": randomUUID() },
            );
            ids[place] = id;
            while (
              !isOver &&
              (await insist("GET", `/experiments/${id}`)).finishedAt === null
            ) {
              await sleep(200);
            }
          }
        };
        const busy = Promise.all([keepBusy(), keepBusy()]);

        const random = uniformFrom(SEED);
        const events = listEvents(deployment, parts, random);
        const counts = {};
        let deck = [];
        for (let event = 0; event < EVENTS; event++) {
          // Dealt like cards, so that even a short run has every kind.
          if (deck.length === 0) deck = [...events];
          const [[name, happen]] = deck.splice(
            Math.floor(random() * deck.length),
            1,
          );
          await sleep(600 * random());
          await happen();
          counts[name] = (counts[name] ?? 0) + 1;
        }
        isOver = true;
        await busy;

        for (const [place, id] of ids.entries()) {
          expect(await parts.api.resultsOf(await parts.api.finish(id))).toEqual(
            undisturbed[place % CONFIGS.length],
          );
        }
        expect(
          [parts.api.server, ...workers].filter(({ hasEnded }) => hasEnded),
        ).toEqual([]);
        const [{ experiments, restarted }] = await deployment.sql(
          "SELECT count(DISTINCT experiment_id)::int AS experiments, count(*) FILTER (WHERE starts > 1)::int AS restarted FROM tasks",
        );
        expect(experiments).toBe(CONFIGS.length + ids.length);
        console.log(
          `${ids.length} experiments were the same, with ${restarted} tasks started again, after`,
          counts,
        );
      },
    );
  },
  { ownPostgres: true },
);
