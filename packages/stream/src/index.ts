export type { Format } from "./decoder.js";
export type { ClusterSettings } from "./kafka/cluster.js";
export { runStream } from "./run-stream.js";
export type { Destination, StreamSettings } from "./settings.js";
export type { Report, Span } from "./summaries/summaries.js";
