import { createHash } from "node:crypto";
import { isStorable } from "@gridfold/spec";
import { MLFLOW_LIMITS } from "./limits.js";

const MARK_LENGTH = 12;
const MARKED = new RegExp(`-[\\da-f]{${MARK_LENGTH}}$`, "i");

/** Less than MLflow allows. It may store a key as a file's name, and older servers take no colon. */
const PLAIN_KEY = /^[\w-]([\w. -]*[\w-])?$/;

export function digestOf(value: unknown): string {
  const hash = createHash("sha256").update(JSON.stringify(value));
  return hash.digest("hex").slice(0, 32);
}

function markOf(text: string): string {
  return digestOf(text).slice(0, MARK_LENGTH);
}

/**
 * MLflow's key for `name`, one of a run's `names`. A name that has to change ends in its own hash, so no two get
 * one key. That includes names that differ only in case, which MySQL and some file systems take for the same.
 */
export function fitKey(name: string, names: string[]): string {
  const lower = name.toLowerCase();
  const fits =
    PLAIN_KEY.test(name) &&
    name.length <= MLFLOW_LIMITS.keyLength &&
    !MARKED.test(name) &&
    !names.some((other) => other !== name && other.toLowerCase() === lower);
  if (fits) return name;
  const stem = name
    .replace(/[^\w-]+/g, "_")
    .slice(0, MLFLOW_LIMITS.keyLength - MARK_LENGTH - 1);
  return `${stem}-${markOf(name)}`;
}

/** At most `most` characters that a database can store. Texts that differ still do. */
export function fitValue(text: string, most: number): string {
  if (text.length <= most && isStorable(text)) return text;
  const ending = `… ${markOf(text)}`;
  const start = text.slice(0, most - ending.length);
  return start.replace(/\p{Surrogate}/gu, "").replaceAll("\0", "") + ending;
}

export interface Fitted {
  pairs: Map<string, string>;
  /** Those whose name or value had to change, under their key in MLflow. */
  originals: { key: string; name: string; value: unknown }[];
}

/** Parameters or tags as MLflow takes them. What is not text is written as JSON. */
export function fitPairs(
  values: Record<string, unknown>,
  most: number,
): Fitted {
  const names = Object.keys(values).filter(
    (name) => values[name] !== undefined,
  );
  const fitted: Fitted = { pairs: new Map(), originals: [] };
  for (const name of names) {
    const value = values[name];
    const whole = typeof value === "string" ? value : JSON.stringify(value);
    const [key, text] = [fitKey(name, names), fitValue(whole, most)];
    fitted.pairs.set(key, text);
    if (key !== name || text !== whole) {
      fitted.originals.push({ key, name, value });
    }
  }
  return fitted;
}
