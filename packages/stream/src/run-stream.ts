import { open } from "node:fs/promises";
import { checkFields, checkRenames } from "./check-fields.js";
import { Decoder } from "./decoder.js";
import { makeHandler } from "./handler.js";
import { explainFailure, openCluster, type Listener } from "./kafka/cluster.js";
import { consume } from "./kafka/consume.js";
import { makeProducer, topicSink } from "./kafka/produce.js";
import { readLines } from "./lines.js";
import type { Handler, Sink } from "./message.js";
import { Scorer } from "./scorer.js";
import type { Destination, StreamSettings } from "./settings.js";
import { fileSink, streamSink } from "./sinks.js";
import { ReportQueue } from "./summaries/report-queue.js";
import { Summaries } from "./summaries/summaries.js";

export interface Tally {
  records: number;
  deadLetters: number;
}

/** Runs until the source ends or `signal` aborts, and finishes the records in hand first. */
export async function runStream(
  settings: StreamSettings,
  signal: AbortSignal,
): Promise<Tally> {
  const closers: (() => Promise<void> | void)[] = [];
  try {
    return await run(settings, signal, (close) => closers.unshift(close));
  } catch (error) {
    const isKafka = error instanceof Error && error.name.startsWith("KafkaJS");
    throw isKafka && settings.cluster
      ? explainFailure(error, settings.cluster)
      : error;
  } finally {
    for (const close of closers) await close();
  }
}

async function run(
  settings: StreamSettings,
  signal: AbortSignal,
  atEnd: (close: () => Promise<void> | void) => void,
): Promise<Tally> {
  const { model, predictionName, extras = {}, source, note } = settings;
  model?.checkLocal();
  model?.checkOptions(extras, "--");
  const format = { ...settings.format, renames: checkRenames(settings) };
  const decoder = new Decoder(format, model, (names) =>
    checkFields(names, settings),
  );
  const clusterSettings = settings.cluster ?? { brokers: [] };
  const cluster = openCluster(clusterSettings);
  const listener: Listener = {
    note,
    onSetback: (error) =>
      note(`${explainFailure(error, clusterSettings).message} Trying again.`),
  };

  async function sinkFor(destination: Destination): Promise<Sink> {
    if ("stream" in destination) return streamSink(destination.stream);
    if ("file" in destination) {
      const file = await open(destination.file, "a");
      atEnd(() => file.close());
      return fileSink(file);
    }
    const producer = makeProducer(cluster);
    atEnd(() => producer.disconnect());
    await producer.connect();
    return topicSink(producer, destination.topic, listener, signal);
  }
  const output = await sinkFor(settings.output);
  const deadLetters = await sinkFor(settings.deadLetters);
  const reports = new ReportQueue(await sinkFor(settings.reports));

  const summaries = new Summaries(settings.summaries, model, (report) =>
    reports.add(settings.describe(report)),
  );
  const scorer = model && new Scorer(model, predictionName, extras, note);
  const handleRecords = makeHandler({
    decoder,
    scorer,
    summaries,
    output,
    deadLetters,
    note,
  });
  const handle: Handler = async (messages) => {
    await handleRecords(messages);
    await reports.written();
  };

  const ending = AbortSignal.any([signal, reports.failure]);
  const stopClocks = summaries.startClocks();
  try {
    if ("stream" in source) {
      await readLines(source.stream, decoder.encoding, handle, ending);
    } else await consume(cluster, source, handle, listener, ending);
  } finally {
    stopClocks();
  }
  summaries.finish();
  await reports.written();
  return { records: summaries.records, deadLetters: summaries.deadLetters };
}
