import { parseYaml } from "@gridfold/spec";
import {
  Document,
  isMap,
  isScalar,
  isSeq,
  parseDocument,
  visit,
  type Node,
} from "yaml";
import { isRecord } from "../is-record.js";

export type Path = (string | number)[];

/** A value to put at a path. Undefined removes what is there. */
export type Edit = [path: Path, value: unknown];

/** As much as fits on a line of the editor. */
const COMMENT_LINE = /\S.{0,51}(?=\s|$)|\S+/g;

const STYLE = { flowCollectionPadding: false, lineWidth: 0 };

/** Reads YAML exactly as the server and the command do. */
export function readYaml(text: string, source = "The config"): unknown {
  return parseYaml(new TextEncoder().encode(text), source);
}

/** Lists of plain values, and ranges, go on one line, as people write them. */
function compact(node: Node | Document): void {
  visit(node, {
    Seq(_, list) {
      list.flow = list.items.every((item) => isScalar(item) || isSeq(item));
    },
    Map(_, map) {
      map.flow = map.has("min") || map.has("max");
    },
  });
}

const isEmpty = (value: unknown) =>
  typeof value === "object" &&
  value !== null &&
  Object.keys(value).length === 0;

/** An empty list means something as `features`, and as a parameter's value. */
function withoutEmpty(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutEmpty);
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([key, inner]) => key === "features" || !isEmpty(inner))
      .map(([key, inner]) => [
        key,
        key === "params" || key === "grid" ? inner : withoutEmpty(inner),
      ]),
  );
}

/** A comment may quote a column's name, which must not be able to end it. */
function asComment(text: string): string {
  const lines =
    text.replace(/[^\P{Control}\n]/gu, " ").match(COMMENT_LINE) ?? [];
  return lines.map((line) => ` ${line}`).join("\n");
}

/** A config as YAML, without the keys that hold nothing, and with a comment above each key that has one. */
export function configText(
  config: unknown,
  comments: Record<string, string> = {},
): string {
  const document = new Document(withoutEmpty(config), {
    aliasDuplicateObjects: false,
  });
  compact(document);
  const pairs = isMap(document.contents) ? document.contents.items : [];
  for (const { key } of pairs) {
    const comment = isScalar(key) && comments[String(key.value)];
    if (!comment) continue;
    Object.assign(key, {
      commentBefore: asComment(comment),
      spaceBefore: true,
    });
  }
  return document.toString(STYLE);
}

export function valueAt(value: unknown, path: Path): unknown {
  return path.reduce(
    (inner, key) =>
      typeof inner === "object" && inner !== null && Object.hasOwn(inner, key)
        ? (inner as Record<string, unknown>)[key]
        : undefined,
    value,
  );
}

function withValue(
  outer: unknown,
  [key, ...rest]: Path,
  value: unknown,
): unknown {
  if (key === undefined) return value;
  const inner = withValue(valueAt(outer, [key]), rest, value);
  if (typeof key === "number") {
    return (Array.isArray(outer) ? (outer as unknown[]) : []).toSpliced(
      key,
      1,
      ...(inner === undefined ? [] : [inner]),
    );
  }
  const entries = Object.entries({
    ...(isRecord(outer) ? outer : {}),
    [key]: inner,
  }).filter(([, each]) => each !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function editInPlace(
  text: string,
  [path, value]: Edit,
  wanted: unknown,
): string {
  const document = parseDocument(text, { merge: true });
  if (value === undefined) {
    // A map goes with its last key.
    const depth = path.findIndex(
      (_, index) => valueAt(wanted, path.slice(0, index + 1)) === undefined,
    );
    const gone = depth < 0 ? path : path.slice(0, depth + 1);
    if (document.hasIn(gone)) document.deleteIn(gone);
  } else if (typeof value === "object") {
    const node = document.createNode(value);
    compact(node);
    document.setIn(path, node);
  } else {
    document.setIn(path, value);
  }
  return document.toString(STYLE);
}

function applyEdit(text: string, edit: Edit): string {
  const wanted = withValue(readYaml(text), ...edit) ?? {};
  try {
    const edited = editInPlace(text, edit, wanted);
    if (JSON.stringify(readYaml(edited)) === JSON.stringify(wanted)) {
      return edited;
    }
  } catch {
    // The path runs through an alias or a plain value.
  }
  return configText(wanted);
}

/** Keeps the text's comments and layout, unless aliases would make one edit change two places. */
export function applyEdits(text: string, edits: Edit[]): string {
  return edits.reduce(applyEdit, text);
}
