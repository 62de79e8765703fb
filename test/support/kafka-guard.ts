import { execFileSync, spawnSync } from "node:child_process";
import { createHash, createHmac, pbkdf2Sync } from "node:crypto";
import { readFileSync } from "node:fs";
import path from "node:path";
import { createServer } from "node:tls";
import { framed, int, KINDS, relay, string } from "./kafka.js";

export const hasOpenssl = spawnSync("openssl", ["version"]).status === 0;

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

/** Adds signing in to the list of requests that the broker knows. */
function offerSasl(kind, answer) {
  if (kind !== KINDS.apiVersions || answer.readInt16BE(4) !== 0) return answer;
  const count = answer.readInt32BE(6);
  const end = 10 + 6 * count;
  const added = [KINDS.saslHandshake, 0, 1, KINDS.saslAuthenticate, 0, 0].map(
    (each) => int(2, each),
  );
  return Buffer.concat([
    answer.subarray(0, 6),
    int(4, count + 2),
    answer.subarray(10, end),
    ...added,
    answer.subarray(end),
  ]);
}

/** kcat's broker has no security. This puts mutual TLS and SASL before it, and gives the address. */
export function guardBroker(broker, { server, client, username, password }) {
  const options = {
    cert: readFileSync(server.cert),
    key: readFileSync(server.key),
    ca: readFileSync(client.cert),
    requestCert: true,
  };
  function watch(socket) {
    let isSignedIn = false;
    let conversation;
    function request(kind, body, id) {
      if (kind === KINDS.saslHandshake) {
        const mechanism = String(body.subarray(2));
        conversation = signIn(mechanism, username, password);
        conversation.next();
        socket.write(framed(id, int(2, 0), int(4, 1), string(mechanism)));
      } else if (kind === KINDS.saslAuthenticate) {
        const given = String(body.subarray(4));
        const { value, done } = conversation.next(given);
        isSignedIn = done && value !== undefined;
        // A careless broker might repeat what it was sent.
        const error = [
          int(2, value === undefined ? 58 : 0),
          string(`Saw ${given}`),
        ];
        socket.write(framed(id, ...error, framed(Buffer.from(value ?? ""))));
      } else if (isSignedIn || kind === KINDS.apiVersions) return true;
      else socket.destroy();
      return false;
    }
    return { request, answer: offerSasl };
  }
  return relay(broker, watch, (listener) => createServer(options, listener));
}
