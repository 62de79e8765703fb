import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { useStack } from "./support/deployment.js";
import {
  guardBroker,
  hasKcat,
  hasOpenssl,
  makeCertificate,
  startBroker,
} from "./support/kafka.js";
import { need, outsideData } from "./support/needs.js";
import { GRIDFOLD, ROOT, until } from "./support/processes.js";

const stack = useStack();
const sandbox = stack.deployment;
/** It predicts 0 for x = 1 and c = a. */
const TINY = fileURLToPath(
  new URL("../packages/library/test/version-1.gridfold", import.meta.url),
);
let broker;

beforeAll(async () => {
  if (hasKcat) broker = await startBroker(sandbox);
});
beforeEach((context) => need(context, hasKcat, "needs kcat on PATH"));
afterAll(() => broker?.stop());

const reading = (topic, address = broker.address) => [
  "--brokers",
  address,
  "--topic",
  topic,
  "--group",
  topic,
  "--session-timeout",
  "3s",
];

test("the neighbourhood study goes from training to a stream, and a kill loses no record", async (context) => {
  const { url } = stack.api;
  const config = path.join(ROOT, "experiments/neighbourhood-income.yaml");
  const run = await sandbox.gridfold([
    "run",
    config,
    "--data",
    outsideData(context),
    "--url",
    url,
  ]).ended;
  const [id] = /mdl_\w+/.exec(run.stdout);
  await sandbox.gridfold([
    "models",
    "download",
    id,
    "--url",
    url,
    "-o",
    "income.gridfold",
  ]).ended;

  const names = ["Sants", "Sarrià", "Pedralbes", "Atlantis"];
  const rows = Array.from({ length: 20_000 }, (_, at) => ({
    neigh_name: names[at % 4],
    price: 100_000 + at,
  }));
  const lines = rows.map((row) => `${row.neigh_name},${row.price}`);
  broker.produce("listings", lines.toSpliced(9000, 0, "Sants,on request"));
  const args = [
    "stream",
    path.join(sandbox.root, "income.gridfold"),
    ...reading("listings"),
    "--dead-letter-topic",
    "unread",
    "--fields",
    "neighbourhood,price",
    "--rename",
    "neighbourhood=neigh_name",
    "--key",
    "neighbourhood",
    "--heavy-hitters",
    "4",
    "--every",
    "100ms",
    "--json",
  ];

  // Its reader stops listening part way, so that it is killed with records in hand that it cannot write.
  const first = spawn(process.execPath, [GRIDFOLD, ...args]);
  context.onTestFinished(() => void first.kill("SIGKILL"));
  let [before, reports] = ["", ""];
  const listen = (chunk) =>
    (before += chunk).length > 400_000 && first.stdout.pause();
  first.stdout.setEncoding("utf8").on("data", listen);
  first.stderr.on("data", (chunk) => (reports += chunk));
  await until(
    () =>
      first.stdout.isPaused() &&
      /"records":([1-9]\d*),.*\n(.*"records":\1,.*\n){3}$/.test(reports),
  );
  first.stdout.off("data", listen);
  const rest = text(first.stdout);
  first.kill("SIGKILL");
  await once(first, "exit");
  const written = (before + (await rest))
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
  expect(written.length).toBeLessThan(rows.length / 2 + 2000);

  const second = sandbox.gridfold([...args, "--output-topic", "incomes"]);
  const byPrice = new Map(
    written.map(({ price, prediction }) => [Number(price), prediction]),
  );
  await second.printed(/"records":[1-9]/);
  await until(() => {
    for (const { price, prediction } of broker
      .read("incomes")
      .map((line) => JSON.parse(line))) {
      byPrice.set(Number(price), prediction);
    }
    return byPrice.size === rows.length;
  }, 30_000);
  const { code, stderr } = await second.stop();
  const answer = await stack.api.post(`/models/${id}/predict`, { rows });
  expect(rows.map(({ price }) => byPrice.get(price))).toEqual(
    answer.predictions,
  );
  expect([code, stderr]).toEqual([
    0,
    expect.stringContaining(
      'never met these values of "neigh_name": "Atlantis"',
    ),
  ]);
  // It went on from the committed offsets: only the batch in hand was written twice.
  expect(
    written.length + broker.read("incomes").length - rows.length,
  ).toBeLessThanOrEqual(1000);
  expect(JSON.parse(broker.read("unread")[0])).toMatchObject({
    reason: 'price: must be a number, not "on request".',
    topic: "listings",
    record: "Sants,on request",
  });
});

test("every compression is read, keys and headers go along, and a clean stop repeats nothing", async () => {
  const codecs = ["none", "gzip", "snappy", "lz4", "zstd"];
  for (const codec of codecs) {
    broker.produce(
      "packed",
      Array(50).fill(`${codec}|{"x":1,"c":"a"}`),
      "-z",
      codec,
      "-K",
      "|",
      "-H",
      "trace=7",
    );
  }
  const args = [
    "stream",
    TINY,
    ...reading("packed"),
    "--output-topic",
    "unpacked",
    "--every",
    "1",
  ];
  const first = sandbox.gridfold(args);
  await first.printed(/: 250 records/);
  expect((await first.stop("SIGINT")).code).toBe(0);
  expect(new Set(broker.read("unpacked", "-f", "%k %h %s\n"))).toEqual(
    new Set(
      codecs.map((codec) => `${codec} trace=7 {"x":1,"c":"a","prediction":0}`),
    ),
  );

  broker.produce("packed", ['{"x":4,"c":"b"}']);
  const second = sandbox.gridfold(args);
  await second.printed(/: 1 record/);
  expect((await second.stop()).stderr).toContain("Scored 1 record,");
  expect(broker.read("unpacked")).toHaveLength(251);
});

test("TLS and SASL let the right client in, tell the others why not, and print no password", async (context) => {
  need(context, hasOpenssl, "needs openssl on PATH");
  const folder = sandbox.folder();
  const [server, client] = ["server", "client"].map((name) =>
    makeCertificate(folder, name),
  );
  const guard = await guardBroker(broker, {
    server,
    client,
    username: "ada",
    password: "right-secret",
  });
  context.onTestFinished(() => void guard.close());
  const passwordFile = path.join(folder, "password");
  writeFileSync(passwordFile, "right-secret\n");
  broker.produce("guarded", ['{"x":1,"c":"a"}', "{"]);

  const identity = [
    "--tls-cert",
    client.cert,
    "--tls-key",
    client.key,
    "--sasl",
    "plain",
  ];
  const start = (...flags) =>
    sandbox.gridfold(
      [
        "stream",
        TINY,
        ...reading("guarded", guard.address),
        ...identity,
        ...flags,
      ],
      {
        GRIDFOLD_KAFKA_USERNAME: "ada",
        GRIDFOLD_KAFKA_PASSWORD: "wrong-secret",
      },
    );
  const deadLetters = path.join(folder, "dead.jsonl");
  const right = start(
    "--tls-ca",
    server.cert,
    "--sasl-password-file",
    passwordFile,
    "--dead-letter-file",
    deadLetters,
  );
  const refused = Promise.all([
    start("--tls-ca", server.cert).ended,
    start("--tls-ca", client.cert).ended,
  ]);
  const writers = ["scram-sha-256", "scram-sha-512"].map((sasl) => {
    const flags = [
      "--brokers",
      guard.address,
      "--output-topic",
      sasl,
      ...identity,
      "--tls-ca",
      server.cert,
      "--sasl",
      sasl,
    ];
    const writer = sandbox.gridfold(
      ["stream", TINY, ...flags, "--sasl-username", "ada", "--every", "1"],
      { GRIDFOLD_KAFKA_PASSWORD: "right-secret" },
    );
    writer.type('{"x":1,"c":"a"}\n');
    return { sasl, writer };
  });
  for (const { sasl, writer } of writers) {
    await writer.printed(/: 1 record/);
    expect(broker.read(sasl)).toEqual(['{"x":1,"c":"a","prediction":0}']);
  }
  await right.printed(/"prediction":0/);
  await until(() =>
    readFileSync(deadLetters, "utf8").includes("This is not JSON"),
  );
  const ends = [await right.stop(), ...(await refused)];
  expect(ends).toMatchObject([
    { code: 0, stdout: '{"x":1,"c":"a","prediction":0}\n' },
    {
      code: 1,
      stderr: expect.stringContaining(
        "Check --sasl, the user name and the password",
      ),
    },
    { code: 1, stderr: expect.stringContaining("with --tls-ca") },
  ]);
  expect(JSON.stringify(ends)).not.toContain("secret");
});
