import type { NumericColumn } from "@gridfold/spec";
import { couldBeFill, liesApart } from "../features/fill-shapes.js";
import { remembered } from "../numeric/remembered.js";
import type { Study } from "../study/study.js";
import { TEST } from "../validation/blocks.js";

/** A number that probably stands for a missing one. */
export interface FillValue {
  column: string;
  value: number;
  rows: number;
  testRows: number;
}

/** Among fewer ordinary values, a far one is no surprise. */
const LEAST_OTHERS = 10;

/** A column with more is simply one of huge numbers. */
const MOST_SUSPECTS = 100;

function findIn(
  { name, values }: NumericColumn,
  { partition }: Study,
): FillValue[] {
  const suspects = new Map<number, FillValue>();
  let least = Infinity;
  let most = -Infinity;
  let others = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (value >= least && value <= most) {
      others++;
      continue;
    }
    if (Number.isNaN(value)) continue;
    if (!couldBeFill(value)) {
      least = Math.min(least, value);
      most = Math.max(most, value);
      others++;
      continue;
    }
    const suspect = suspects.get(value) ?? {
      column: name,
      value,
      rows: 0,
      testRows: 0,
    };
    suspect.rows++;
    if (partition.blockOf(row) === TEST) suspect.testRows++;
    if (suspects.set(value, suspect).size > MOST_SUSPECTS) return [];
  }
  if (others < LEAST_OTHERS) return [];
  return [...suspects.values()].filter(({ value }) =>
    liesApart(value, least, most),
  );
}

/** In the target and in the columns behind the features. No model learns from what this reads of the test rows. */
export const findFillValues = remembered((study: Study): FillValue[] =>
  study
    .inputColumns({ withTarget: true })
    .flatMap((column) =>
      column.type === "number" ? findIn(column, study) : [],
    ),
);
