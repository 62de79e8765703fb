import {
  labelMatchers,
  missingCodes,
  rememberedInputs,
  type FittedModel,
  type LabelMatcher,
} from "@gridfold/learn";
import type { ColumnType } from "@gridfold/spec";
import type { Graph } from "./graph.js";
import type { Port } from "./protobuf.js";

const INPUT_NOTES: Record<ColumnType, string> = {
  number: "A number, or NaN if it is missing.",
  boolean: "1 for true, 0 for false, or NaN if it is missing.",
  time: "Milliseconds since 1970 in UTC, or NaN if it is missing.",
  text: "A category, or the empty string if it is missing.",
};

/** A graph cannot parse a clock, so it is given the hours, and the text only if that is a category too. */
export function listInputs(model: FittedModel): Port[] {
  const columns = model.inputs
    .filter(
      ({ name, type }) => type !== "text" || labelMatchers(model).has(name),
    )
    .map(({ name, type }): Port => ({
      name,
      type: type === "text" ? "string" : "double",
      description: INPUT_NOTES[type],
    }));
  const clocks = model.derived
    .filter(({ type }) => type === "clock")
    .map(({ name, inputs }): Port => ({
      name,
      type: "double",
      description: `${inputs[0]} in hours since midnight, or NaN if it is missing.`,
    }));
  return [...columns, ...clocks];
}

/** How programs commonly write a code or a truth value. A graph can only look text up, not parse it. */
function likelySpellings(label: string): string[] {
  if (/^true$/i.test(label)) return ["true", "True", "TRUE"];
  if (/^false$/i.test(label)) return ["false", "False", "FALSE"];
  const number = Number(label);
  return Number.isFinite(number) ? [`${number}`, `${number}.0`] : [];
}

/** Each row's index among the categories, or their count for one that training never met. */
function categoryIndex(
  graph: Graph,
  text: string,
  matcher: LabelMatcher,
): string {
  const { categories, missingTexts } = matcher;
  const indices = new Map(categories.map((label, index) => [label, index]));
  const texts = [
    ...categories.filter((each) => each !== null),
    ...missingTexts,
  ];
  const keys = new Map<string, number>();
  for (const key of [...texts, ...texts.flatMap(likelySpellings)]) {
    const category = matcher.match(key);
    const index = category === undefined ? undefined : indices.get(category);
    if (index !== undefined) keys.set(key, index);
  }
  // The empty string is how a caller says that a value is missing.
  keys.set("", indices.get(null) ?? categories.length);
  return graph.apply("LabelEncoder", [text], {
    keys_strings: { strings: [...keys.keys()] },
    values_int64s: { ints: [...keys.values()] },
    default_int64: categories.length,
  });
}

/** Not every runtime has Equal for doubles. */
function withoutCode(graph: Graph, value: string, code: number): string {
  const gap = graph.apply("Abs", [graph.subtract(value, code)]);
  return graph.where(graph.less(0, gap), value, NaN);
}

/** By each input's name: the index of its category, or its number with NaN for training's missing-value codes. */
export function readInputs(
  graph: Graph,
  model: FittedModel,
): Map<string, string> {
  return new Map(
    rememberedInputs(model).map(({ name, type, reading = {} }) => {
      const matcher = labelMatchers(model).get(name);
      if (matcher) return [name, categoryIndex(graph, name, matcher)];
      const codes = type === "number" ? missingCodes(reading) : [];
      return [
        name,
        codes.reduce((value, code) => withoutCode(graph, value, code), name),
      ];
    }),
  );
}
