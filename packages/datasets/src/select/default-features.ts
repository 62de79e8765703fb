import {
  counted,
  quote,
  traceSources,
  type ColumnSummary,
  type Derivation,
  type NamedColumn,
} from "@gridfold/spec";

const FEW_CATEGORIES = 20;

/** A category with more levels than this is costly for a linear model, which gives each a column. */
export const MANY_LEVELS = 255;

export const A_TIME = "a time; name it, or derive its parts";
export const A_FLAG = "a quality flag or other bookkeeping";

export interface LeftOut {
  name: string;
  reason: string;
}

/** What the choice of features depends on. */
export interface FeatureChoice {
  columns: readonly ColumnSummary[];
  rows: number;
  /** The number of distinct values of each text column, at least. */
  distinct: ReadonlyMap<string, number>;
  derived: readonly Derivation[];
  target: string;
  foldColumn: string | null;
}

/** Whether most values occur only once or twice, so that a model could learn nothing from them. */
export function namesItsRows(distinct: number, present: number): boolean {
  return distinct > Math.max(FEW_CATEGORIES, present / 2);
}

/** Gives the test of whether a column has an origin in common with the target, by `derived` or by the import. */
export function tiesToTarget({
  columns,
  derived,
  target,
}: Pick<FeatureChoice, "columns" | "derived" | "target">) {
  const madeFrom = new Map(columns.map((each) => [each.name, each.madeFrom]));
  const originsOf = (name: string) =>
    traceSources([name], derived).sources.flatMap((source) => [
      source,
      ...(madeFrom.get(source) ?? []),
    ]);
  const behindTarget = new Set(originsOf(target));
  return (name: string) =>
    originsOf(name).some((origin) => behindTarget.has(origin));
}

/**
 * Of an added column and the file's column that it restates, the one to do without, and its twin.
 * A time is no feature, so it takes nothing's place.
 */
function findTwins({ columns, rows, foldColumn }: FeatureChoice) {
  const flags = new Set(
    columns.filter(({ isFlag }) => isFlag).map(({ name }) => name),
  );
  const twins = new Map<string, string>();
  for (const { name, type, missing, madeFrom = [] } of columns) {
    const [source, ...others] = madeFrom.filter((each) => !flags.has(each));
    if (source === undefined || others.length > 0) continue;
    if (type === "time" || missing === rows) continue;
    if (source === foldColumn) twins.set(name, source);
    else twins.set(source, name);
  }
  return twins;
}

function whyUnsuitable(
  { type, missing, isFlag }: ColumnSummary,
  rows: number,
  distinct = 0,
): string | undefined {
  if (missing === rows) return "empty";
  if (type === "time") return A_TIME;
  if (isFlag) return A_FLAG;
  return type === "text" && namesItsRows(distinct, rows - missing)
    ? `text with ${counted(distinct, "distinct value")}`
    : undefined;
}

/** Every column but those that are certain to be of no use, or to give the target away. */
export function defaultFeatures(choice: FeatureChoice): {
  features: NamedColumn[];
  leftOut: LeftOut[];
} {
  const { columns, rows, distinct, derived, target, foldColumn } = choice;
  const isTied = tiesToTarget(choice);
  const twins = findTwins(choice);
  const features: NamedColumn[] = [];
  const leftOut: LeftOut[] = [];
  const consider = ({ name, type }: NamedColumn, unsuitable?: string) => {
    if (name === target || name === foldColumn) return;
    const twin = twins.get(name);
    const reason = isTied(name)
      ? "tied to the target"
      : (unsuitable ?? (twin && `the same as ${quote(twin)}`));
    if (reason) leftOut.push({ name, reason });
    else features.push({ name, type });
  };
  for (const column of columns) {
    consider(column, whyUnsuitable(column, rows, distinct.get(column.name)));
  }
  for (const { name } of derived) consider({ name, type: "number" });
  return { features, leftOut };
}
