import type { DatasetView } from "@gridfold/spec";

/** The column that a chart starts with: a temperature if there is one, and otherwise the last number. */
export function likeliestMeasure({ columns }: DatasetView): string | undefined {
  const numbers = columns
    .filter(({ type }) => type === "number")
    .map(({ name }) => name);
  return numbers.find((name) => /^temp/i.test(name)) ?? numbers.at(-1);
}
