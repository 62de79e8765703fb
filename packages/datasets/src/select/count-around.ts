import type { RowSelection } from "@gridfold/spec";
import { asNumber, sqlNumber, termOf } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { select } from "./selection.js";

/** How a numeric column's selected rows lie around a bound. */
export interface CountsAround {
  missing: number;
  below: number;
  at: number;
  above: number;
  /** These are 0 if no row has a value. */
  least: number;
  most: number;
  sum: number;
  leastAbove: number;
}

export function countAround(
  dataset: StoredDataset,
  selection: RowSelection,
  name: string,
  bound: number,
): Promise<CountsAround> {
  const selected = select(dataset, selection);
  const value = asNumber(termOf(selected, name));
  const counts = ["<", "=", ">"].map(
    (relation) => `count(*) FILTER (${value} ${relation} ${sqlNumber(bound)})`,
  );
  return withStored(dataset, undefined, async (connection) => {
    const [row = []] = await selectRows(
      connection,
      `SELECT count(*) - count(${value}), ${counts.join(", ")}, min(${value}), max(${value}), sum(${value}),
        min(${value}) FILTER (${value} > ${sqlNumber(bound)}) ${selected.kept}`,
    );
    const [
      missing = 0,
      below = 0,
      at = 0,
      above = 0,
      least = 0,
      most = 0,
      sum = 0,
      leastAbove = 0,
    ] = row.map(Number);
    return { missing, below, at, above, least, most, sum, leastAbove };
  });
}
