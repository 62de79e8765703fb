import { codeOf, counted, Refusal } from "@gridfold/spec";
import {
  runStream,
  type Destination,
  type Format,
  type Span,
  type StreamSettings,
} from "@gridfold/stream";
import { describeReport } from "../output/stream-report.js";
import { printable } from "../output/terminal.js";
import { clusterOf, type KafkaFlags } from "../scoring/kafka-flags.js";
import { openModel } from "../scoring/open-model.js";
import { watchStopSignals } from "../signals.js";

const SESSION_MS = 30_000;

interface Flags extends KafkaFlags {
  url?: string;
  fields?: string[];
  header?: boolean;
  delimiter?: string;
  encoding: string;
  missing?: string[];
  rename?: Map<string, string>;
  as: string;
  interval?: number;
  explain?: boolean;
  topic?: string;
  group?: string;
  from?: "beginning" | "end";
  sessionTimeout?: number;
  outputTopic?: string;
  deadLetterTopic?: string;
  deadLetterFile?: string;
  key?: string;
  heavyHitters?: number;
  decay?: number;
  value?: string;
  truth?: string;
  window?: Span;
  every?: Span;
  top: number;
  summaryFile?: string;
  json?: boolean;
}

/** Each of the first flags means nothing without one of the second. None may be silently ignored. */
const NEEDS: [(keyof Flags)[], (keyof Flags)[]][] = [
  [
    [
      "topic",
      "outputTopic",
      "deadLetterTopic",
      "tls",
      "tlsCa",
      "tlsCert",
      "sasl",
    ],
    ["brokers"],
  ],
  [["brokers"], ["topic", "outputTopic", "deadLetterTopic"]],
  [["topic"], ["group"]],
  [["group", "from", "sessionTimeout"], ["topic"]],
  [["tlsCert"], ["tlsKey"]],
  [["tlsKey"], ["tlsCert"]],
  [["saslUsername", "saslPasswordFile"], ["sasl"]],
  [["delimiter"], ["fields", "header"]],
  [["heavyHitters", "decay"], ["key"]],
  [["key"], ["heavyHitters", "decay"]],
  [["value"], ["decay"]],
];

function checkFlags(flags: Flags, hasModel: boolean): void {
  const isGiven = (name: keyof Flags) =>
    flags[name] !== undefined && flags[name] !== "";
  const spell = (name: string) =>
    `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
  for (const [needy, needed] of NEEDS) {
    const given = needy.find(isGiven);
    if (given && !needed.some(isGiven)) {
      throw new Refusal(
        `${spell(given)} needs ${needed.map(spell).join(" or ")}.`,
      );
    }
  }
  const topics = [flags.topic, flags.outputTopic, flags.deadLetterTopic].filter(
    (topic) => topic !== undefined,
  );
  if (new Set(topics).size < topics.length) {
    throw new Refusal(
      "--topic, --output-topic and --dead-letter-topic must differ.",
    );
  }
  if (hasModel) return;
  if (!isGiven("key")) {
    throw new Refusal(
      "Give a model to score with, or --key with --heavy-hitters or --decay to summarise.",
    );
  }
  const scoring = (
    ["outputTopic", "truth", "interval", "explain"] as const
  ).find(isGiven);
  if (scoring) throw new Refusal(`${spell(scoring)} needs a model.`);
  if (isGiven("decay") && !isGiven("value")) {
    throw new Refusal("Without a model, --decay needs --value.");
  }
}

function formatOf(flags: Flags): Format {
  const {
    fields,
    header,
    delimiter,
    encoding,
    missing = [],
    rename = new Map<string, string>(),
  } = flags;
  if (delimiter !== undefined && /^$|["\r\n]/.test(delimiter)) {
    throw Refusal.at(
      "--delimiter",
      "cannot be empty, a quote or a line break.",
    );
  }
  const delimited = {
    delimiter: delimiter === "\\t" ? "\t" : delimiter,
    fields,
  };
  return {
    encoding,
    missing,
    renames: rename,
    ...((fields ?? header) && { delimited }),
  };
}

function sourceOf({
  topic,
  group = "",
  from,
  sessionTimeout = SESSION_MS,
}: Flags): StreamSettings["source"] {
  if (topic === undefined) return { stream: process.stdin };
  return {
    topic,
    group,
    fromBeginning: from !== "end",
    sessionMs: sessionTimeout,
  };
}

function destinationOf(
  topic: string | undefined,
  file: string | undefined,
  stream: NodeJS.WriteStream,
): Destination {
  if (topic !== undefined) return { topic };
  return file === undefined ? { stream } : { file };
}

export async function stream(
  reference: string | undefined,
  flags: Flags,
): Promise<void> {
  checkFlags(flags, reference !== undefined);
  const cluster = await clusterOf(flags);
  const model =
    reference === undefined ? undefined : await openModel(reference, flags.url);
  if (reference !== undefined && !model) return;
  model?.checkLocal();
  const note = (text: string) => console.error(printable(text));
  if (cluster?.sasl?.mechanism === "plain" && !cluster.tls) {
    note("Without --tls, --sasl plain sends the password unencrypted.");
  }
  if (flags.topic === undefined && process.stdin.isTTY) {
    note("Reading records from the terminal. Ctrl-D ends.");
  }

  const printsRecords = model && flags.outputTopic === undefined;
  const settings: StreamSettings = {
    model,
    predictionName: flags.as,
    extras: { interval: flags.interval, explain: flags.explain },
    format: formatOf(flags),
    summaries: { ...flags, counters: flags.heavyHitters },
    cluster,
    source: sourceOf(flags),
    output: destinationOf(flags.outputTopic, undefined, process.stdout),
    deadLetters: destinationOf(
      flags.deadLetterTopic,
      flags.deadLetterFile,
      process.stderr,
    ),
    reports: destinationOf(
      undefined,
      flags.summaryFile,
      printsRecords ? process.stderr : process.stdout,
    ),
    describe: (report) =>
      flags.json ? JSON.stringify(report) : describeReport(report, flags.top),
    note,
  };
  const signal = watchStopSignals();
  try {
    const { records, deadLetters } = await runStream(settings, signal);
    note(
      `${model ? "Scored" : "Summarised"} ${counted(records, "record")}, with ${counted(deadLetters, "dead letter")}.`,
    );
    if (records === 0 && deadLetters > 0 && !signal.aborted) {
      process.exitCode = 1;
    }
  } catch (error) {
    // A reader such as `head` may have had enough. What it did not get is not committed.
    if (codeOf(error) !== "EPIPE") throw error;
  }
}
