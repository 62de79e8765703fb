import type { JS } from "@duckdb/node-api";
import type { Cell } from "@gridfold/spec";

/** ISO 8601, without the fraction of a second when there is none. */
export function isoTime(time: Date | number): string {
  return new Date(time).toISOString().replace(".000Z", "Z");
}

export function toCell(value: JS | undefined): Cell {
  if (value instanceof Date) return isoTime(value);
  if (typeof value === "bigint") return Number(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : null;
  return typeof value === "string" || typeof value === "boolean" ? value : null;
}
