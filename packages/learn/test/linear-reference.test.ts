// Fold scores against scikit-learn's. fixtures/generate-linear.py made the answers.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { outsideData } from "../../../test/support/needs.js";
import { scoreFold } from "../src/index.js";
import reference from "./fixtures/linear.json" with { type: "json" };
import { candidatesOf, numbers, studyOf, texts } from "./support/tables.js";

const classesOf = (labels) =>
  [...new Set<number>(labels)].sort((a, b) => a - b);

function largestDifference(
  columns,
  settings,
  { type = "logistic", params, folds },
) {
  const foldOfRow = columns[0].values.map((_, row) => row % folds.length);
  const study = studyOf([...columns, numbers("fold", foldOfRow)], {
    ...settings,
    validation: { method: "column", column: "fold", folds: folds.length },
  });
  const differences = folds.flatMap((expected, fold) => {
    const [{ metrics }] = scoreFold(study, candidatesOf(type, [params]), fold);
    expect(metrics.unconverged).toBeUndefined();
    return Object.entries<number>(expected).map(([name, value]) =>
      Math.abs(metrics[name] - value),
    );
  });
  return Math.max(...differences);
}

for (const each of reference.simulated) {
  const { type, target, weighted, balanced, params } = each;
  const rows = `${weighted ? "weighted " : ""}${balanced ? "balanced " : ""}simulated rows`;
  test(`${type} of "${target}" on ${rows} at ${JSON.stringify(params)}`, () => {
    const y = reference.targets[target];
    const columns = [
      ...Object.entries(reference.numbers).map(([name, values]) =>
        numbers(name, values),
      ),
      texts("kind", reference.kinds),
      numbers("y", y),
      ...(weighted ? [numbers("w", reference.weights)] : []),
    ];
    const settings = {
      classes: target === "number" ? undefined : classesOf(y),
      weight: weighted ? "w" : undefined,
      classWeight: balanced ? "balanced" : undefined,
    };
    expect(largestDifference(columns, settings, each)).toBeLessThan(1e-4);
  });
}

for (const each of reference.public) {
  test(`logistic on ${each.file} at ${JSON.stringify(each.params)}`, (context) => {
    const [names, ...rows] = readFileSync(
      outsideData(context, "suite", each.file),
      "utf8",
    )
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    const columns = names.with(-1, "y").map((name, at) =>
      numbers(
        name,
        rows.map((row) => Number(row[at])),
      ),
    );
    expect(
      largestDifference(
        columns,
        { classes: classesOf(columns.at(-1).values) },
        each,
      ),
    ).toBeLessThan(1e-4);
  }, 60_000);
}
