import { execFileSync, spawnSync } from "node:child_process";
import { createHash, createHmac, pbkdf2Sync } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import path from "node:path";
import { createServer } from "node:tls";

export const hasKcat = spawnSync("kcat", ["-V"]).status === 0;
export const hasOpenssl = spawnSync("openssl", ["version"]).status === 0;

/** kcat's built-in broker, which speaks the real protocol on loopback. kcat is also the other client. */
export async function startBroker(sandbox) {
  const server = sandbox.spawn("kcat", [
    "-P",
    "-b",
    "unused",
    "-t",
    "unused",
    "-X",
    "test.mock.num.brokers=1",
  ]);
  const [address, port] = await server.printed(/127\.0\.0\.1:(\d+)/);
  const kcat = (args, input?) =>
    execFileSync("kcat", ["-b", address, ...args], {
      input,
      encoding: "utf8",
      maxBuffer: 2 ** 28,
    });
  return {
    address,
    port: Number(port),
    // kcat ignores signals while it waits for its input.
    stop: () => server.stop("SIGKILL"),
    produce: (topic, lines, ...args) =>
      kcat(["-P", "-t", topic, ...args], `${lines.join("\n")}\n`),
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
      ])
        .split("\n")
        .slice(0, -1),
  };
}

export function makeCertificate(folder, name) {
  const [cert, key] = [`${name}.pem`, `${name}.key`].map((file) =>
    path.join(folder, file),
  );
  const kind = [
    "-x509",
    "-newkey",
    "ec",
    "-pkeyopt",
    "ec_paramgen_curve:prime256v1",
    "-nodes",
  ];
  const subject = [
    "-subj",
    `/CN=${name}`,
    "-addext",
    "subjectAltName=IP:127.0.0.1",
  ];
  execFileSync(
    "openssl",
    ["req", ...kind, ...subject, "-out", cert, "-keyout", key],
    { stdio: "ignore" },
  );
  return { cert, key };
}

const [API_VERSIONS, SASL_HANDSHAKE, SASL_AUTHENTICATE] = [18, 17, 36];

function int(bytes, value) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeIntBE(value, 0, bytes);
  return buffer;
}

const string = (text) =>
  Buffer.concat([int(2, text.length), Buffer.from(text)]);
const framed = (...parts) =>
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

/** The server's side of signing in: it is given each message, and yields the reply. It returns the last reply, or nothing to refuse. */
function* signIn(mechanism, username, password) {
  const first = yield;
  if (mechanism === "PLAIN") {
    return first.endsWith(`\0${username}\0${password}`) ? "" : undefined;
  }

  // SCRAM, as in RFC 5802.
  const hash = `sha${mechanism.slice(-3)}`;
  const sign = (key, text) => createHmac(hash, key).update(text).digest();
  const [, greeting, user, nonce] = /^n,,(n=(.*),r=(.*))$/.exec(first);
  const challenge = `r=${nonce}more,s=${btoa("salt")},i=4096`;
  const [response, proof] = (yield challenge).split(",p=");
  const transcript = [greeting, challenge, response].join();
  const salted = pbkdf2Sync(
    password,
    "salt",
    4096,
    Number(mechanism.slice(-3)) / 8,
    hash,
  );
  const key = sign(salted, "Client Key");
  const signature = sign(createHash(hash).update(key).digest(), transcript);
  const isRight =
    user === username &&
    Buffer.from(proof, "base64").equals(
      key.map((byte, at) => byte ^ signature[at]),
    );
  return isRight
    ? `v=${sign(sign(salted, "Server Key"), transcript).toString("base64")}`
    : undefined;
}

/** That broker has no security. This puts mutual TLS and SASL before it, and gives itself out as the broker. */
export async function guardBroker(
  broker,
  { server: own, client, username, password },
) {
  const options = {
    cert: readFileSync(own.cert),
    key: readFileSync(own.key),
    ca: readFileSync(client.cert),
    requestCert: true,
  };
  const addressOf = (port) =>
    Buffer.concat([string("127.0.0.1"), int(4, port)]);
  const guard = createServer(options, (outer) => {
    const inner = connect(broker.port, "127.0.0.1");
    for (const [one, other] of [
      [inner, outer],
      [outer, inner],
    ]) {
      one.on("error", () => undefined).on("close", () => other.destroy());
    }
    let isSignedIn = false;
    let versionsId;
    let conversation;
    onFrames(outer, (request) => {
      const [kind, id] = [request.readInt16BE(0), request.subarray(4, 8)];
      if (kind === API_VERSIONS) versionsId = id;
      const body = request.subarray(10 + request.readInt16BE(8));
      if (kind === SASL_HANDSHAKE) {
        const mechanism = String(body.subarray(2));
        conversation = signIn(mechanism, username, password);
        conversation.next();
        outer.write(framed(id, int(2, 0), int(4, 1), string(mechanism)));
      } else if (kind === SASL_AUTHENTICATE) {
        const given = String(body.subarray(4));
        const { value, done } = conversation.next(given);
        isSignedIn = done && value !== undefined;
        // A careless broker might repeat what it was sent.
        const error = [
          int(2, value === undefined ? 58 : 0),
          string(`Saw ${given}`),
        ];
        outer.write(framed(id, ...error, framed(Buffer.from(value ?? ""))));
      } else if (isSignedIn || kind === API_VERSIONS) {
        inner.write(framed(request));
      } else outer.destroy();
    });
    onFrames(inner, (answer) => {
      if (
        versionsId?.equals(answer.subarray(0, 4)) &&
        answer.readInt16BE(4) === 0
      ) {
        const end = 10 + 6 * answer.readInt32BE(6);
        const added = [SASL_HANDSHAKE, 0, 1, SASL_AUTHENTICATE, 0, 0].map(
          (each) => int(2, each),
        );
        outer.write(
          framed(
            answer.subarray(0, 6),
            int(4, answer.readInt32BE(6) + 2),
            answer.subarray(10, end),
            ...added,
            answer.subarray(end),
          ),
        );
        return;
      }
      const at = answer.indexOf(addressOf(broker.port));
      if (at >= 0) addressOf(guard.address().port).copy(answer, at);
      outer.write(framed(answer));
    });
  });
  await once(guard.listen(0, "127.0.0.1"), "listening");
  return {
    address: `127.0.0.1:${guard.address().port}`,
    close: () => guard.close(),
  };
}
