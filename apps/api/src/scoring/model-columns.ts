import type { Batch } from "@gridfold/datasets";
import type { Model } from "@gridfold/library";
import {
  findColumn,
  lookUpColumn,
  nearest,
  quote,
  quoteAll,
  Refusal,
  type DatasetContents,
  type NamedColumn,
  type RememberedColumn,
} from "@gridfold/spec";
import { LabelTally } from "./label-tally.js";

/** How a message names an option: as a flag of the command, or as a parameter or part of a request. */
export function optionName(prefix: string, name: string): string {
  return prefix ? prefix + name : `\`${name}\``;
}

/** The model's inputs, as it remembers them, under the names that the user's records have for them. */
export function expectedColumns(
  model: Model,
  renames: Map<string, string>,
  prefix: string,
): RememberedColumn[] {
  const theirs = new Map(
    [...renames].map(([from, to]) => [
      findColumn(model.inputs, to, `${prefix}rename`).name,
      from,
    ]),
  );
  return model.inputs.map(({ name, type }) => ({
    ...model.remembered.find((column) => column.name === name),
    name: theirs.get(name) ?? name,
    type,
  }));
}

function refuseAbsent(
  absent: string[],
  columns: NamedColumn[],
  expected: NamedColumn[],
  prefix: string,
): Refusal {
  const names = columns.map(({ name }) => name);
  const [first = ""] = absent;
  const type = expected.find(({ name }) => name === first)?.type;
  const spare = columns.filter(
    (column) =>
      (type === "text" || column.type === type) &&
      !lookUpColumn(expected, column.name),
  );
  const misspelt = nearest(
    first,
    spare.map(({ name }) => name),
  );
  const cure =
    ["latitude", "longitude", "elevation"].includes(first) &&
    misspelt === undefined
      ? `If they are readings of stations, give ${optionName(prefix, "stations")}.`
      : `If it has another name, give ${optionName(prefix, "rename")} ${quote(`${misspelt ?? "NAME"}=${first}`)}.`;
  return new Refusal(
    `The model needs ${quoteAll(absent)}, and the file has only ${quoteAll(names)}. ${cure}`,
  );
}

/** Where the model's inputs are in a dataset, and how a batch of those columns becomes the model's. */
export function matchColumns(
  model: Model,
  expected: NamedColumn[],
  { columns, report }: DatasetContents,
  prefix: string,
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
      expected,
      prefix,
    );
  }
  expected.forEach(
    ({ name, type }, at) =>
      found[at] && findColumn(columns, name, "The model", [type]),
  );

  const tally = new LabelTally(model);
  return {
    /** Of all the batches read so far. */
    labelNotes: () => tally.notes(),
    positions: found.flatMap((column) =>
      column ? [columns.indexOf(column)] : [],
    ),
    /** The batch begins with the columns at `positions`. */
    read: ({ rowCount, columns: given }: Batch) => {
      let next = 0;
      const entries = model.inputs.map(({ name }, at) => {
        const cells =
          (found[at] && given[next++]) ?? new Float64Array(rowCount);
        if (Array.isArray(cells)) tally.add(name, cells);
        return [name, cells] as const;
      });
      return Object.fromEntries(entries);
    },
  };
}
