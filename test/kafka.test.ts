import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { PassThrough, Writable } from "node:stream";
import { afterAll, beforeAll, beforeEach, test } from "vitest";
import { model, start } from "../packages/stream/test/start.js";
import {
  guardBroker,
  hasOpenssl,
  makeCertificate,
} from "./support/kafka-guard.js";
import { hasKcat, KINDS, relay, startBroker } from "./support/kafka.js";
import { need } from "./support/needs.js";
import { Sandbox, until } from "./support/processes.js";

// The tests run side by side, because the broker makes each new group wait three seconds.
// The study that is killed and restarted is in serving.test.ts, which has a server to train on.

const [REBALANCE_IN_PROGRESS, INVALID_REQUEST] = [27, 42];
/** Too long to lapse on a slow machine. Joining a group again takes nearly a session, so tests that do set their own. */
const SESSION_MS = 30_000;
const sandbox = new Sandbox();
let broker;

beforeAll(async () => {
  if (hasKcat) broker = await startBroker(sandbox);
});
beforeEach((context) => need(context, hasKcat, "needs kcat on PATH"));
afterAll(async () => {
  await broker?.stop();
  await sandbox.close();
});

/** A member, in this process, of the group that is named after the topic. */
function join(topic, { address = broker.address, source, ...others } = {}) {
  return start([], {
    cluster: { brokers: [address] },
    source: {
      topic,
      group: topic,
      fromBeginning: true,
      sessionMs: SESSION_MS,
      ...source,
    },
    ...others,
  });
}

/** Stops the member, and gives the x of each record that it wrote, in rising order. */
async function finish(member) {
  member.stop.abort();
  return (await member).output
    .map((line) => JSON.parse(line).x)
    .sort((a, b) => a - b);
}

async function fillPartitions(topic) {
  for (const x of [0, 1, 2, 3]) {
    await broker.produce(topic, [`{"x":${x}}`], "-p", String(x));
  }
}

test.concurrent(
  "every compression is read, and keys and headers go along",
  async ({ expect }) => {
    const codecs = ["gzip", "lz4", "none", "snappy", "zstd"];
    for (const codec of codecs) {
      await broker.produce(
        "packed",
        Array(50).fill(`${codec}|{"x":1}`),
        "-z",
        codec,
        "-K",
        "|",
        "-H",
        "trace=7",
      );
    }
    const member = join("packed", { output: { topic: "unpacked" } });
    await broker.untilCommitted("packed", 250);
    await finish(member);
    expect((await broker.read("unpacked", "-f", "%k %h %s\n")).sort()).toEqual(
      codecs.flatMap((codec) =>
        Array(50).fill(`${codec} trace=7 {"x":1,"prediction":2}`),
      ),
    );
  },
);

test.concurrent.for(["output", "deadLetters"])(
  "nothing is committed while the %s is held up, and a stop commits just what was in hand",
  async (held, { expect }) => {
    const inOneBatch = "-X linger.ms=60000 -X batch.num.messages=2".split(" ");
    for (const partition of ["0", "1"]) {
      await broker.produce(
        held,
        ['{"x":1}', "{"],
        "-p",
        partition,
        ...inOneBatch,
      );
    }
    const writes = [];
    const member = join(held, {
      [held]: {
        stream: new Writable({ write: (_, __, done) => writes.push(done) }),
      },
    });
    await until(() => writes.length > 0);
    expect(await broker.committed(held)).toBe(0);
    member.stop.abort();
    writes[0]();
    await member;
    expect([writes.length, await broker.committed(held)]).toEqual([1, 2]);
  },
);

test.concurrent(
  "a commit that a rebalance refuses repeats no record, and counts none twice",
  async ({ expect }) => {
    await fillPartitions("refused");
    let writtenAtRejoin;
    let hasRefused = false;
    const address = await relay(broker, () => ({
      request(kind, body) {
        if (kind === KINDS.joinGroup && hasRefused) {
          writtenAtRejoin ??= member.written.output.length;
        }
        if (kind === KINDS.offsetCommit && writtenAtRejoin === undefined) {
          hasRefused = true;
          // The generation follows the group's name.
          body.writeInt32BE(999, 2 + body.readInt16BE(0));
        }
      },
    }));
    const member = join("refused", {
      address,
      source: { sessionMs: 3000 },
      summaries: { key: "x", counters: 4 },
    });
    await broker.untilCommitted("refused", 4);
    expect(await finish(member)).toEqual([0, 1, 2, 3]);
    expect((await member).reports.at(-1).heavyHitters.total).toBe(4);
    // Until it had joined again, it left the other partitions alone.
    expect(writtenAtRejoin).toBe(1);
  },
);

test.concurrent(
  "two members of a group share the partitions, and score each record once",
  async ({ expect }) => {
    // Unlike Kafka, this broker calls it invalid when a follower asks for its share after the leader has dealt them out.
    // That member would try again, but only after its first place in the group had lapsed.
    const address = await relay(broker, () => ({
      answer(kind, frame) {
        if (
          kind === KINDS.syncGroup &&
          frame.readInt16BE(8) === INVALID_REQUEST
        ) {
          frame.writeInt16BE(REBALANCE_IN_PROGRESS, 8);
        }
      },
    }));
    const members = [1, 2].map(() => join("shared", { address }));
    await until(() =>
      members.every(({ notes }) =>
        notes.at(-1)?.startsWith("Reading 2 partitions"),
      ),
    );
    await fillPartitions("shared");
    await broker.untilCommitted("shared", 4);
    expect(
      (await Promise.all(members.map(finish))).sort(([a], [b]) => a - b),
    ).toEqual([
      [0, 2],
      [1, 3],
    ]);
  },
);

test.concurrent(
  "a member whose joining is called invalid tries again",
  async ({ expect }) => {
    let syncs = 0;
    const address = await relay(broker, () => ({
      answer(kind, frame) {
        if (kind === KINDS.syncGroup && ++syncs === 1) {
          frame.writeInt16BE(INVALID_REQUEST, 8);
        }
      },
    }));
    await fillPartitions("invalid");
    const member = join("invalid", { address, source: { sessionMs: 3000 } });
    await Promise.race([member, broker.untilCommitted("invalid", 4)]);
    expect(await finish(member)).toEqual([0, 1, 2, 3]);
    expect(member.notes[0]).toContain("Trying again");
  },
);

test.concurrent(
  "a group that starts from the end gets what came while it was away",
  async ({ expect }) => {
    const source = { fromBeginning: false, sessionMs: 3000 };
    await broker.produce("late", ['{"x":-1}']);
    const first = join("late", { source });
    await until(() => first.notes.length > 0);
    expect([await finish(first), await broker.committed("late")]).toEqual([
      [],
      1,
    ]);

    await fillPartitions("late");
    const second = join("late", { source });
    await broker.untilCommitted("late", 5);
    expect(await finish(second)).toEqual([0, 1, 2, 3]);
  },
);

test.concurrent(
  "lines of standard input wait for a broker that is away",
  async ({ expect }) => {
    let isAway = false;
    const address = await relay(broker, (socket) => ({
      request: () => !(isAway && socket.destroy()),
    }));
    const input = new PassThrough();
    const run = start(input, {
      cluster: { brokers: [address] },
      output: { topic: "patient" },
      summaries: { every: { records: 1 } },
    });
    input.write('{"x":1}\n');
    await until(() => run.written.reports.length > 0);
    isAway = true;
    input.end('{"x":2}\n');
    await Promise.race([
      run,
      until(() => run.notes.some((note) => note.endsWith("Trying again."))),
    ]);
    isAway = false;
    await run;
    expect((await broker.read("patient")).sort()).toEqual([
      '{"x":1,"prediction":2}',
      '{"x":2,"prediction":4}',
    ]);
  },
);

test.concurrent(
  "TLS and SASL let the right client in, tell the others why not, and print no password",
  async (context) => {
    need(context, hasOpenssl, "needs openssl on PATH");
    const { expect } = context;
    const folder = sandbox.folder();
    const [server, client] = ["server", "client"].map((name) =>
      makeCertificate(folder, name),
    );
    const address = await guardBroker(broker, {
      server,
      client,
      username: "ada",
      password: "right-secret",
    });
    const [modelFile, passwordFile, deadLetters] = [
      "model",
      "password",
      "dead",
    ].map((name) => path.join(folder, name));
    writeFileSync(modelFile, model.toBytes());
    writeFileSync(passwordFile, "right-secret\n");
    await broker.produce("guarded", ['{"x":1}', "{"]);

    const command = (...flags) =>
      sandbox.gridfold(
        [
          ...`stream --brokers ${address} --topic guarded --group guarded --sasl plain`.split(
            " ",
          ),
          modelFile,
          "--tls-ca",
          server.cert,
          "--tls-cert",
          client.cert,
          "--tls-key",
          client.key,
          ...flags,
        ],
        {
          GRIDFOLD_KAFKA_USERNAME: "ada",
          GRIDFOLD_KAFKA_PASSWORD: "wrong-secret",
        },
      );
    const right = command(
      "--sasl-password-file",
      passwordFile,
      "--dead-letter-file",
      deadLetters,
    );
    const wrong = command();

    const write = (mechanism, authority) =>
      start('{"x":1}', {
        output: { topic: mechanism },
        cluster: {
          brokers: [address],
          tls: {
            ca: readFileSync(authority.cert),
            cert: readFileSync(client.cert),
            key: readFileSync(client.key),
          },
          sasl: { mechanism, username: "ada", password: "right-secret" },
        },
      });
    await expect(write("plain", client)).rejects.toThrow("with --tls-ca");
    for (const mechanism of ["scram-sha-256", "scram-sha-512"]) {
      await write(mechanism, server);
      expect(await broker.read(mechanism)).toEqual(['{"x":1,"prediction":2}']);
    }

    await right.printed(/"prediction"/);
    await broker.untilCommitted("guarded", 2);
    const ends = [await right.stop("SIGINT"), await wrong.ended];
    expect(ends).toMatchObject([
      { code: 0, stdout: '{"x":1,"prediction":2}\n' },
      {
        code: 1,
        stderr: expect.stringContaining(
          "Check --sasl, the user name and the password",
        ),
      },
    ]);
    expect(JSON.stringify(ends)).not.toContain("secret");
    expect(readFileSync(deadLetters, "utf8")).toContain("This is not JSON");
  },
);
