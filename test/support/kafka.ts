import { execFile, spawnSync } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { promisify } from "node:util";
import kafkajs from "kafkajs";
import { until } from "./processes.js";

export const hasKcat = spawnSync("kcat", ["-V"]).status === 0;

/** kcat's built-in broker, which speaks the real protocol on loopback. kcat is also the other client. Topics have 4 partitions. */
export async function startBroker(sandbox) {
  const server = sandbox.spawn(
    "kcat",
    "-P -b unused -t unused -X test.mock.num.brokers=1".split(" "),
  );
  const [address, port] = await server.printed(/127\.0\.0\.1:(\d+)/);
  const admin = new kafkajs.Kafka({
    brokers: [address],
    connectionTimeout: 60_000,
    logLevel: kafkajs.logLevel.NOTHING,
  }).admin();
  await admin.connect();

  async function kcat(args, lines = []) {
    const running = promisify(execFile)("kcat", ["-b", address, ...args], {
      maxBuffer: 2 ** 28,
    });
    running.child.stdin.end(
      lines.length > 0 ? `${lines.join("\n")}\n` : undefined,
    );
    return (await running).stdout.split("\n").slice(0, -1);
  }

  /** How many of the topic's records the group of the same name has put behind it. */
  async function committed(topic) {
    const [{ partitions }] = await admin.fetchOffsets({
      groupId: topic,
      topics: [topic],
    });
    return partitions.reduce(
      (sum, { offset }) => sum + Math.max(0, Number(offset)),
      0,
    );
  }

  return {
    address,
    port: Number(port),
    committed,
    untilCommitted: (topic, count) =>
      until(async () => (await committed(topic)) >= count),
    produce: (topic, lines, ...args) =>
      kcat(["-P", "-t", topic, ...args], lines),
    read: (topic, ...args) =>
      kcat([
        "-C",
        "-t",
        topic,
        "-e",
        "-q",
        "-X",
        "fetch.wait.max.ms=10",
        ...args,
      ]),
    async stop() {
      await admin.disconnect();
      // kcat ignores signals while it waits for its input.
      await server.stop("SIGKILL");
    },
  };
}

export const KINDS = {
  offsetCommit: 8,
  joinGroup: 11,
  syncGroup: 14,
  saslHandshake: 17,
  apiVersions: 18,
  saslAuthenticate: 36,
};

export function int(bytes, value) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeIntBE(value, 0, bytes);
  return buffer;
}

export const string = (text) =>
  Buffer.concat([int(2, text.length), Buffer.from(text)]);
export const framed = (...parts) =>
  Buffer.concat([int(4, Buffer.concat(parts).length), ...parts]);

function onFrames(socket, handle) {
  let held = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    held = Buffer.concat([held, chunk]);
    while (held.length >= 4 && held.length >= 4 + held.readInt32BE(0)) {
      const end = 4 + held.readInt32BE(0);
      handle(held.subarray(4, end));
      held = held.subarray(end);
    }
  });
}

/**
 * Stands before the broker and gives itself out as it. For each connection, `watch` gives `request(kind, body, id)`,
 * which may change the body or give false to hold it back, and `answer(kind, frame)`, which may give another frame.
 */
export async function relay(broker, watch, serve = createServer) {
  const addressOf = (port) =>
    Buffer.concat([string("127.0.0.1"), int(4, port)]);
  const server = serve((outer) => {
    const inner = connect(broker.port, "127.0.0.1");
    for (const [one, other] of [
      [inner, outer],
      [outer, inner],
    ]) {
      one.on("error", () => undefined).on("close", () => other.destroy());
    }
    const { request, answer } = watch(outer);
    const kinds = new Map();
    onFrames(outer, (frame) => {
      const kind = frame.readInt16BE(0);
      kinds.set(frame.readInt32BE(4), kind);
      const body = frame.subarray(10 + frame.readInt16BE(8));
      if (request?.(kind, body, frame.subarray(4, 8)) !== false) {
        inner.write(framed(frame));
      }
    });
    onFrames(inner, (frame) => {
      const at = frame.indexOf(addressOf(broker.port));
      if (at >= 0) addressOf(port).copy(frame, at);
      outer.write(
        framed(answer?.(kinds.get(frame.readInt32BE(0)), frame) ?? frame),
      );
    });
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const { port } = server.address();
  return `127.0.0.1:${port}`;
}
