// What `import … from "gridfold"` gives. Nothing here may load DuckDB, Postgres or Kafka.
export * from "@gridfold/library";
export {
  HeavyHitters,
  type HeavyHittersSummary,
} from "@gridfold/stream/heavy-hitters";
