import type { RowSelection } from "@gridfold/spec";
import { asNumber, termOf } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { select } from "./selection.js";

/** Standard deviations of the F statistic, as it is when the levels make no difference. */
const BEYOND_CHANCE = 3;

/** Whether the target's mean differs between a category's levels by more than chance: a one-way analysis of variance. */
export function showsEffect(
  dataset: StoredDataset,
  selection: RowSelection,
  category: string,
  target: string,
): Promise<boolean> {
  const selected = select(dataset, selection);
  const term = termOf(selected, target);
  const value =
    term.type === "text"
      ? `(lower(${term.sql}) = (SELECT min(lower(${term.sql})) ${selected.kept}))::DOUBLE`
      : asNumber(term);
  return withStored(dataset, undefined, async (connection) => {
    const [row = []] = await selectRows(
      connection,
      `WITH cells AS (SELECT ${termOf(selected, category).sql} AS level, ${value} AS value ${selected.kept}),
         levels AS (SELECT count(*) AS size, count(*) * var_pop(value) AS squares FROM cells GROUP BY level)
       SELECT count(*), sum(size), sum(squares), (SELECT count(*) * var_pop(value) FROM cells) FROM levels`,
    );
    const [levels = 0, rows = 0, within = 0, total = 0] = row.map(Number);
    const statistic =
      (total - within) / (levels - 1) / (within / (rows - levels));
    const deviation = Math.sqrt(2 / (levels - 1) + 2 / (rows - levels));
    return statistic > 1 + BEYOND_CHANCE * deviation;
  });
}
