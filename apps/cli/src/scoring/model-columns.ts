import { MISSING_TEXTS, type Batch } from "@gridfold/datasets";
import type { Columns, Model } from "@gridfold/library";
import {
  findColumn,
  lookUpColumn,
  nearest,
  quote,
  quoteAll,
  Refusal,
  type DatasetContents,
  type NamedColumn,
} from "@gridfold/spec";

/** The model's inputs under the names that the user's records have for them. */
export function expectedColumns(
  model: Model,
  renames: Map<string, string>,
): NamedColumn[] {
  const theirs = new Map(
    [...renames].map(([from, to]) => [
      findColumn(model.inputs, to, "--rename").name,
      from,
    ]),
  );
  return model.inputs.map(({ name, type }) => ({
    name: theirs.get(name) ?? name,
    type,
  }));
}

function refuseAbsent(absent: string[], columns: NamedColumn[]): Refusal {
  const names = columns.map(({ name }) => name);
  const [first = ""] = absent;
  const misspelt = nearest(first, names);
  const cure =
    ["latitude", "longitude", "elevation"].includes(first) &&
    misspelt === undefined
      ? "If they are readings of stations, give --stations."
      : `If it has another name, give --rename ${quote(`${misspelt ?? "NAME"}=${first}`)}.`;
  return new Refusal(
    `The model needs ${quoteAll(absent)}, and the file has only ${quoteAll(names)}. ${cure}`,
  );
}

/** Where the model's inputs are in a dataset, and how a batch of those columns becomes the model's. */
export function matchColumns(
  model: Model,
  expected: NamedColumn[],
  { columns, report }: DatasetContents,
) {
  const found = expected.map(({ name }) => lookUpColumn(columns, name));
  // LIBSVM leaves out zeros, and so may never mention a feature.
  const isZero = (name: string) =>
    report.format === "libsvm" && /^f\d+$/.test(name);
  const absent = expected.filter(({ name }, at) => !found[at] && !isZero(name));
  if (absent.length > 0) {
    throw refuseAbsent(
      absent.map(({ name }) => name),
      columns,
    );
  }
  expected.forEach(
    ({ name, type }, at) =>
      found[at] && findColumn(columns, name, "The model", [type]),
  );

  // The importer took these words for missing values in training, unless it was told that the column is text.
  const { features } = model.describe();
  const gapsOf = model.inputs.map(({ name }) => {
    const known =
      features.find((feature) => feature.name === name)?.categories ?? [];
    return new Set<string | null>(
      MISSING_TEXTS.filter((word) => !known.includes(word)),
    );
  });

  return {
    positions: found.flatMap((column) =>
      column ? [columns.indexOf(column)] : [],
    ),
    /** The batch begins with the columns at `positions`. */
    read({ rowCount, columns: given }: Batch): Columns {
      let next = 0;
      const entries = model.inputs.map(({ name }, at) => {
        const cells =
          (found[at] && given[next++]) ?? new Float64Array(rowCount);
        return [
          name,
          Array.isArray(cells)
            ? cells.map((cell) => (gapsOf[at]?.has(cell) ? null : cell))
            : cells,
        ] as const;
      });
      return Object.fromEntries(entries);
    },
  };
}
