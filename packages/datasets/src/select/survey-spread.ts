import type { RowSelection } from "@gridfold/spec";
import { asNumber, sqlNumber, termOf } from "../sql/scope.js";
import { selectRows, withStored, type StoredDataset } from "../stored.js";
import { select } from "./selection.js";

export interface Spread {
  least: number;
  most: number;
  /** These two have three digits. Threads add up in any order, so further ones might differ from run to run. */
  deviation: number;
  skewness: number;
}

/** How a numeric column's values lie in the selected rows, of which there must be some. */
export function surveySpread(
  dataset: StoredDataset,
  selection: RowSelection,
  name: string,
): Promise<Spread> {
  const selected = select(dataset, selection);
  const value = asNumber(termOf(selected, name));
  const rough = (figure: number) => Number(figure.toPrecision(3));
  return withStored(dataset, undefined, async (connection) => {
    const read = async (outputs: string) => {
      const sql = `SELECT ${outputs} ${selected.kept}`;
      const [row = []] = await selectRows(connection, sql);
      return row.map(Number);
    };
    const [least = 0, most = 0] = await read(`min(${value}), max(${value})`);
    if (least === most) return { least, most, deviation: 0, skewness: 0 };
    // From 0 to 1, cubes neither overflow nor cancel. Halves keep the range itself finite.
    const half = most / 2 - least / 2;
    const scaled = `(${value} / 2 - ${sqlNumber(least / 2)}) / ${sqlNumber(half)}`;
    const [deviation = 0, skewness = 0] = await read(
      `stddev_samp(${scaled}), skewness(${scaled})`,
    );
    return {
      least,
      most,
      deviation: rough(2 * deviation * half),
      skewness: rough(skewness),
    };
  });
}
