export type { Format } from "./decoder.js";
export type { ClusterSettings } from "./kafka/cluster.js";
export {
  runStream,
  type Destination,
  type StreamSettings,
} from "./run-stream.js";
export type { Report, Span, SummarySettings } from "./summaries/summaries.js";
