import { isMap, isScalar, isSeq, parseDocument, visit } from "yaml";
import { messageOf, Refusal } from "./errors.js";
import { limits } from "./limits.js";

/** Under these keys a value is text however it is spelled: a column may be called 2013. */
const TEXT_KEYS = new Set([
  "name",
  "trainer",
  "dataset",
  "target",
  "features",
  "column",
  "columns",
  "select",
  "groupBy",
  "orderBy",
  "geohash",
  "files",
  "stations",
]);

function decodeUtf16(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if (first === 0xfe && second === 0xff) {
    return new TextDecoder("utf-16be").decode(bytes);
  }
  // Without a byte-order mark, the ASCII character that starts any config gives it away.
  if (first && second === 0) return new TextDecoder("utf-16le").decode(bytes);
  if (first === 0 && second) return new TextDecoder("utf-16be").decode(bytes);
  return undefined;
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return (
      decodeUtf16(bytes) ??
      new TextDecoder("utf-8", { fatal: true }).decode(bytes)
    );
  } catch {
    // Streaming avoids a shortcut in some Node versions that decodes as Latin-1.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}

function keepSpelling(node: unknown): void {
  if (isScalar(node) && node.value !== null && node.source) {
    node.value = node.source;
  }
}

/** Reads a config or query in YAML, of which JSON is a part. Dates stay text, as does all under `wordKeys`. */
export function parseYaml(
  bytes: Uint8Array,
  source: string,
  wordKeys: string[] = [],
): unknown {
  if (bytes.length > limits.configBytes) {
    const most = `${limits.configBytes / 2 ** 20} MiB`;
    throw new Refusal(
      `${source} is larger than ${most}, so it is not a config.`,
      "too-large",
    );
  }
  try {
    const text = decodeText(bytes).replace(/\r\n?/g, "\n");
    const document = parseDocument(text, { schema: "core", merge: true });
    const [problem] = document.errors;
    if (problem) throw problem;
    visit(document, {
      Pair(_, { key, value }, path) {
        // A trainer's parameter may have any name.
        if (!isScalar(key) || path.some(holdsParams)) return;
        const name = String(key.value);
        // In `groupBy`, a geohash is a length.
        if (name === "geohash" && path.some(isGroupBy)) return;
        if (wordKeys.includes(name) && isMap(value)) {
          for (const pair of value.items) keepSpelling(pair.value);
        } else if (wordKeys.includes(name) || TEXT_KEYS.has(name)) {
          (isSeq(value) ? value.items : [value]).forEach(keepSpelling);
        }
      },
      Scalar(_, node) {
        // A station such as 01001099999 must keep its zeros.
        if (/^0\d{2,}$/.test(node.source ?? "")) keepSpelling(node);
      },
    });
    return document.toJS();
  } catch (error) {
    throw new Refusal(
      `${source} is not valid YAML or JSON: ${messageOf(error).trimEnd()}`,
    );
  }
}

function isUnder(...keys: unknown[]) {
  return (node: object) =>
    "key" in node && isScalar(node.key) && keys.includes(node.key.value);
}

const isGroupBy = isUnder("groupBy");
const holdsParams = isUnder("params", "grid");

/** The inverse of `formatValues`. Undefined if the text is not such a list. */
export function readValues(text: string): unknown[] | undefined {
  try {
    const list = parseYaml(new TextEncoder().encode(`[${text}]`), "The list");
    return Array.isArray(list) ? list : undefined;
  } catch {
    return undefined;
  }
}
