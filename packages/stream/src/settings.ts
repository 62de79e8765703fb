import type { Readable, Writable } from "node:stream";
import type { Model } from "@gridfold/library";
import type { PredictOptions } from "@gridfold/spec";
import type { Format } from "./decoder.js";
import type { ClusterSettings } from "./kafka/cluster.js";
import type { TopicSettings } from "./kafka/consume.js";
import type { Report, SummarySettings } from "./summaries/summaries.js";

export type Destination =
  { topic: string } | { file: string } | { stream: Writable };

export interface StreamSettings {
  /** Without one, records are only summarised. */
  model: Model | undefined;
  predictionName: string;
  /** What to add beside each prediction. */
  extras?: PredictOptions;
  format: Format;
  summaries: SummarySettings;
  /** Needed if the source or any destination is a topic. */
  cluster: ClusterSettings | undefined;
  source: TopicSettings | { stream: Readable };
  output: Destination;
  deadLetters: Destination;
  reports: Destination;
  describe: (report: Report) => string;
  note: (text: string) => void;
}
