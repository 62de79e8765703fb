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

const PLACE = ["latitude", "longitude", "elevation"];
const NUMBERED = /^column_\d+$/;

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
  weight?: string | undefined;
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
 * Of an added column and the file's columns that it restates, those to do without, each with its twin.
 * The file's own are kept, since rows to predict will have them. But forecasts fill in a place by its
 * standard names, and a numbered column tells a reader nothing. A time is no feature, so it has no twin.
 */
function findTwins({ columns, rows, distinct, foldColumn }: FeatureChoice) {
  const byName = new Map(columns.map((column) => [column.name, column]));
  const twins = new Map<string, string>();
  for (const { name, type, missing, madeFrom = [] } of columns) {
    if (type === "time" || missing === rows) continue;
    const sources = madeFrom.filter((each) => {
      const source = byName.get(each);
      return source && !source.isFlag && source.missing < rows;
    });
    const [first] = sources;
    if (first === undefined) continue;
    const isStandardBetter =
      type === "text" || PLACE.includes(name) || NUMBERED.test(first);
    if (name === foldColumn || (isStandardBetter && first !== foldColumn)) {
      for (const source of sources) twins.set(source, name);
    } else twins.set(name, first);
  }
  // The import decodes a geohash, and numbers give the place to a model at far less cost than so many levels.
  if (byName.has("latitude") && (distinct.get("geohash") ?? 0) > MANY_LEVELS) {
    twins.set("geohash", "latitude");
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

/** The columns that the weight is made from, by `derived` or by the import. */
function behindWeight({ columns, derived, weight }: FeatureChoice): string[] {
  const traced = traceSources(weight === undefined ? [] : [weight], derived);
  return [
    ...traced.derived.map(({ name }) => name),
    ...columns
      .filter(({ name }) => traced.sources.includes(name))
      .flatMap(({ name, madeFrom = [] }) => [name, ...madeFrom]),
  ];
}

/** Every column but those that are certain to be of no use, or to give the target away. */
export function defaultFeatures(choice: FeatureChoice): {
  features: NamedColumn[];
  leftOut: LeftOut[];
} {
  const { columns, rows, distinct, derived, target, foldColumn, weight } =
    choice;
  const inWeight = behindWeight(choice);
  const isTied = tiesToTarget(choice);
  const twins = findTwins(choice);
  const features: NamedColumn[] = [];
  const leftOut: LeftOut[] = [];
  const consider = ({ name, type }: NamedColumn, unsuitable?: string) => {
    if ([target, foldColumn, weight].includes(name)) return;
    const twin = twins.get(name);
    const reason = isTied(name)
      ? "tied to the target"
      : inWeight.includes(name)
        ? "the weight is made from it"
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
