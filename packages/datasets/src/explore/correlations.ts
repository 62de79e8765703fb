import { counted, findColumn, limits, type Correlations } from "@gridfold/spec";
import { asNumber, scopeOf, termOf } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";

const STRONGEST_PAIRS = 10;

function wantedColumns(dataset: StoredDataset, names: string[] | undefined) {
  return names
    ? [
        ...new Set(
          names.map((name) =>
            findColumn(dataset.columns, name, "column", [
              "number",
              "boolean",
              "time",
            ]),
          ),
        ),
      ]
    : dataset.columns.filter(
        ({ type }) => type === "number" || type === "boolean",
      );
}

/** Of the named columns, or else of all that hold numbers or booleans. */
export async function correlate(
  dataset: StoredDataset,
  names?: string[],
  signal?: AbortSignal,
): Promise<Correlations> {
  const wanted = wantedColumns(dataset, names);
  const columns = wanted.slice(0, limits.correlationColumns);
  const warnings =
    wanted.length > columns.length
      ? [
          `Only the first ${columns.length} of ${counted(wanted.length, "column")} are compared. Name the ones you want.`,
        ]
      : [];

  const scope = scopeOf(dataset);
  const valueOf = (name: string) => asNumber(termOf(scope, name));
  const pairs = columns.flatMap((first, i) =>
    columns
      .slice(i + 1)
      .map((second, offset) => ({ first, second, i, j: i + 1 + offset })),
  );
  const aggregates = pairs.map(({ first, second }) => {
    const both = `${valueOf(first.name)}, ${valueOf(second.name)}`;
    return `corr(${both}), regr_count(${both})`;
  });
  const [row = []] =
    pairs.length === 0
      ? []
      : await withStored(dataset, signal, (connection) =>
          selectRows(
            connection,
            `SELECT ${aggregates.join(", ")} FROM ${scope.from}`,
          ),
        );

  const matrix = columns.map(({ min, max }, i) =>
    columns.map((_, j): number | null => (i === j && min !== max ? 1 : null)),
  );
  const strongest: Correlations["strongest"] = [];
  pairs.forEach(({ first, second, i, j }, at) => {
    const found = row[2 * at];
    if (typeof found !== "number" || !Number.isFinite(found)) return;
    const r = Math.max(-1, Math.min(1, found));
    matrix[i]?.splice(j, 1, r);
    matrix[j]?.splice(i, 1, r);
    strongest.push({
      columns: [first.name, second.name],
      r,
      rows: Number(row[2 * at + 1]),
    });
  });
  strongest.sort((a, b) => Math.abs(b.r) - Math.abs(a.r));
  return {
    columns: columns.map(({ name }) => name),
    matrix,
    strongest: strongest.slice(0, STRONGEST_PAIRS),
    warnings,
  };
}
