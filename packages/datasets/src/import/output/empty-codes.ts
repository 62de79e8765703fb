import { counted, listSome, quote, type ColumnSummary } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import type { Input } from "../layouts/layout.js";
import { findCodes, type Found, type Searched } from "./find-codes.js";
import type { Plan } from "./plan.js";

type Candidate = Searched & { input: Input };
type Finding = Found<Candidate>;

/**
 * Tells the plan of the missing-value codes in a written dataset, and the user too. `origins` has
 * the input that each column holds unchanged, if any. True if the dataset must be written again.
 */
export async function emptyCodes(
  path: string,
  columns: ColumnSummary[],
  origins: (Input | undefined)[],
  plan: Plan,
  { connection, options, expected, warnings }: ImportContext,
): Promise<boolean> {
  const candidates = columns.flatMap((summary, position): Candidate[] => {
    const input = origins[position];
    if (!input || summary.type !== "number") return [];
    const { isDescribed, remembered, meaning } = plan.expectationOf(input);
    const range = remembered?.range;
    // A model that does not know its range may have been trained with the codes in.
    return isDescribed || (expected && !range)
      ? []
      : [{ input, position, summary, range, isNames: meaning === "code" }];
  });
  const found = await findCodes(connection, path, candidates, {
    declared: plan.declaredCodes,
    kept: options.keepValues ?? [],
  });

  const alike = new Map<string, [Finding, ...Finding[]]>();
  for (const each of found) {
    const { column, ruling, value } = each;
    if (ruling === "code") plan.addCode(column.input, value);
    warnings.note(column.summary.name, describe([each]));
    const key = `${ruling} ${value}`;
    const earlier = alike.get(key);
    alike.set(key, earlier ? [...earlier, each] : [each]);
  }
  for (const group of alike.values()) {
    warnings.add(group[0].ruling, describe(group));
  }
  return found.some(({ ruling }) => ruling === "code");
}

/** Of one value with one ruling, in any number of columns. */
function describe(group: [Finding, ...Finding[]]): string {
  const [{ value, ruling }] = group;
  const places = group.map(
    ({ column, count }) =>
      `${quote(column.summary.name)} (${counted(count, "row")})`,
  );
  const where = `${group.length > 1 ? "columns" : "column"} ${listSome(places)}`;
  return ruling === "code"
    ? `${value} in ${where} is taken for a missing-value code and is empty. If it is a real value, set the option "keepValues" to [${value}].`
    : `${value} in ${where} may be a missing-value code, but was kept. If it is one, set the option "missingValues" to [${value}], and if not, "keepValues".`;
}
