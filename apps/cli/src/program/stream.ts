import { limits } from "@gridfold/spec";
import type { Span } from "@gridfold/stream";
import { InvalidArgumentError, Option, type Command } from "commander";
import { lazy } from "./lazy.js";
import { url, wholeNumber } from "./options.js";
import { as, explain, interval, rename } from "./scoring-options.js";

const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const LONGEST_MS = 168 * UNIT_MS.h;

function milliseconds(text: string): number {
  const [, amount, unit = "ms"] =
    /^(\d+(?:\.\d+)?)(ms|s|m|h)$/.exec(text) ?? [];
  const ms = Math.round(Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS]);
  if (ms >= 10 && ms <= LONGEST_MS) return ms;
  throw new InvalidArgumentError(
    "Give a time from 10ms to 168h, such as 30s or 5m.",
  );
}

function span(text: string): Span {
  return /^\d+$/.test(text)
    ? { records: wholeNumber(1, 1e12)(text) }
    : { ms: milliseconds(text) };
}

function rate(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError(
    "Give a number above 0 and at most 1, such as 0.1.",
  );
}

function commaList(text: string): string[] {
  return text.split(",").map((each) => each.trim());
}

function topicName(text: string): string {
  if (/^[\w.-]{1,249}$/.test(text)) return text;
  throw new InvalidArgumentError(
    "A topic's name has only letters, digits, points, hyphens and underscores.",
  );
}

function addWord(text: string, words: string[] = []): string[] {
  return [...words, text];
}

function addRecordOptions(command: Command): void {
  command
    .optionsGroup("Records:")
    .option(
      "--fields <a,b>",
      "records are delimited text with these fields, not JSON",
      commaList,
    )
    .addOption(
      new Option(
        "--header",
        "the same, but the first line of standard input names them",
      ).conflicts(["fields", "topic"]),
    )
    .option(
      "--delimiter <text>",
      "what is between those fields, such as \\t (default: a comma, or the header's)",
    )
    .option("--encoding <name>", "of the records", "utf-8")
    .option(
      "--missing <text>",
      "a value that stands for none, such as NA; repeatable",
      addWord,
    )
    .addOption(rename)
    .addOption(as)
    .addOption(interval)
    .addOption(explain);
}

function addKafkaOptions(command: Command): void {
  command
    .optionsGroup("Kafka:")
    .option("--brokers <host:port,…>", "needed for any topic", commaList)
    .option(
      "--topic <name>",
      "read this topic (default: standard input)",
      topicName,
    )
    .option(
      "--group <name>",
      "the consumer group, which remembers what has been read",
    )
    .addOption(
      new Option(
        "--from <place>",
        "where a new group starts (default: beginning)",
      ).choices(["beginning", "end"]),
    )
    .option(
      "--session-timeout <time>",
      "how soon a killed member's partitions move on (default: 30s)",
      milliseconds,
    )
    .option(
      "--output-topic <name>",
      "write to this topic (default: standard output)",
      topicName,
    )
    .option("--tls", "connect with TLS")
    .option("--tls-ca <file>", "trust this authority")
    .option("--tls-cert <file>", "our own certificate")
    .option(
      "--tls-key <file>",
      "its key; a passphrase is in GRIDFOLD_KAFKA_KEY_PASSPHRASE",
    )
    .addOption(
      new Option("--sasl <mechanism>", "sign in").choices([
        "plain",
        "scram-sha-256",
        "scram-sha-512",
      ]),
    )
    .option("--sasl-username <name>", "default: GRIDFOLD_KAFKA_USERNAME")
    .option(
      "--sasl-password-file <file>",
      "default: the password is in GRIDFOLD_KAFKA_PASSWORD",
    );
}

function addDeadLetterOptions(command: Command): void {
  command
    .optionsGroup("Bad records (default: standard error):")
    .option("--dead-letter-topic <name>", "write them to this topic", topicName)
    .addOption(
      new Option(
        "--dead-letter-file <file>",
        "add them to this file",
      ).conflicts("deadLetterTopic"),
    );
}

function addSummaryOptions(command: Command): void {
  command
    .optionsGroup("Summaries:")
    .option("--key <field>", "what to summarise by")
    .option(
      "--heavy-hitters <k>",
      "count the frequent keys with k counters",
      wholeNumber(1, limits.streamKeys),
    )
    .option(
      "--decay <c>",
      "for each key, keep state × (1 − c) + the window's mean",
      rate,
    )
    .option("--value <field>", "what decays (default: the prediction)")
    .option(
      "--truth <field>",
      "the true value, for the running error (default: the model's target)",
    )
    .option(
      "--window <n or time>",
      "such as 1000 records, or 30s (default: record by record)",
      span,
    )
    .option(
      "--every <n or time>",
      "how often to print (default: each window, or 10s)",
      span,
    )
    .option(
      "--top <n>",
      "how many keys to print",
      wholeNumber(1, limits.streamKeys),
      10,
    )
    .option(
      "--summary-file <file>",
      "add them to this file instead of printing them",
    )
    .option("--json", "each summary is a line of JSON instead of tables");
}

export function addStream(program: Command): void {
  const command = program
    .command("stream [model]")
    .description(
      "score and summarise a Kafka topic, or lines on standard input",
    )
    .addOption(url);
  addRecordOptions(command);
  addKafkaOptions(command);
  addDeadLetterOptions(command);
  addSummaryOptions(command);
  command.action(
    lazy(
      () => import("../commands/stream.js"),
      (module) => module.stream,
    ),
  );
}
