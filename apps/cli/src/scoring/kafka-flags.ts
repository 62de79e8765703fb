import { readFile } from "node:fs/promises";
import { createSecureContext } from "node:tls";
import { codeOf, messageOf, quote, Refusal } from "@gridfold/spec";
import type { ClusterSettings } from "@gridfold/stream";

export interface KafkaFlags {
  brokers?: string[];
  tls?: boolean;
  tlsCa?: string;
  tlsCert?: string;
  tlsKey?: string;
  sasl?: NonNullable<ClusterSettings["sasl"]>["mechanism"];
  saslUsername?: string;
  saslPasswordFile?: string;
}

/** The path is not repeated, in case the secret itself was given by mistake. */
async function readSetting(
  flag: string,
  file: string | undefined,
): Promise<string | undefined> {
  if (file === undefined) return undefined;
  return readFile(file, "utf8").catch((error: unknown) => {
    throw Refusal.at(
      flag,
      `must name a file that can be read (${codeOf(error)}).`,
    );
  });
}

async function tlsOf(flags: KafkaFlags): Promise<ClusterSettings["tls"]> {
  const tls = {
    ca: await readSetting("--tls-ca", flags.tlsCa),
    cert: await readSetting("--tls-cert", flags.tlsCert),
    key: await readSetting("--tls-key", flags.tlsKey),
    passphrase: process.env.GRIDFOLD_KAFKA_KEY_PASSPHRASE,
  };
  if (!flags.tls && (tls.ca ?? tls.cert ?? tls.key) === undefined) {
    return undefined;
  }
  if (tls.ca?.includes("-----BEGIN") === false) {
    throw Refusal.at("--tls-ca", "must be a certificate in PEM form.");
  }
  try {
    createSecureContext(tls);
  } catch (error) {
    throw new Refusal(
      `--tls-cert and --tls-key cannot be used: ${messageOf(error)}. They must be a pair in PEM form, with any passphrase in GRIDFOLD_KAFKA_KEY_PASSPHRASE.`,
    );
  }
  return tls;
}

async function saslOf({
  sasl: mechanism,
  saslUsername,
  saslPasswordFile,
}: KafkaFlags): Promise<ClusterSettings["sasl"]> {
  if (!mechanism) return undefined;
  const username = saslUsername ?? process.env.GRIDFOLD_KAFKA_USERNAME;
  const saved = await readSetting("--sasl-password-file", saslPasswordFile);
  const password =
    saved?.replace(/^\ufeff|\r?\n$/g, "") ??
    process.env.GRIDFOLD_KAFKA_PASSWORD;
  if (!username) {
    throw new Refusal(
      "--sasl needs a user. Give --sasl-username, or set GRIDFOLD_KAFKA_USERNAME.",
    );
  }
  if (!password) {
    throw new Refusal(
      "--sasl needs a password. Give --sasl-password-file, or set GRIDFOLD_KAFKA_PASSWORD.",
    );
  }
  return { mechanism, username, password };
}

export async function clusterOf(
  flags: KafkaFlags,
): Promise<ClusterSettings | undefined> {
  const { brokers } = flags;
  if (!brokers) return undefined;
  for (const broker of brokers) {
    const port = Number(/^[\w.-]+:(\d+)$/.exec(broker)?.[1]);
    if (port >= 1 && port <= 65_535) continue;
    // What stands before an @ may be a password.
    throw Refusal.at(
      "--brokers",
      `${quote(broker.replace(/.*@/s, "…@"))} must be a host and a port, such as kafka-1:9092.`,
    );
  }
  return { brokers, tls: await tlsOf(flags), sasl: await saslOf(flags) };
}
