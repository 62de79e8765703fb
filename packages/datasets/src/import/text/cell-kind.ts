import { UNIT } from "../values/amounts.js";
import { isMissingWord } from "../values/missing.js";

export type CellKind =
  "none" | "number" | "date" | "clock" | "boolean" | "word";

const DIGITS = String.raw`[-(]?\d[\d.,]*`;

/** Rough on purpose: these only tell a header from data. The values are checked later. */
const PATTERNS: [CellKind, RegExp][] = [
  [
    "date",
    /^(\d{1,4}[-/._]\d\d?[-/._]\d{1,4}|\d\d?[- ][a-z]{3,9}[- ]\d{4}|[a-z]{3,9} \d\d?,? \d{4})($|[T ,]+\d)/i,
  ],
  ["clock", /^\d\d?:\d\d/],
  ["number", /^[-+\u2212]?[.,]?\d[\d.,\u00a0\u202f]*(e[-+]?\d+)?$/i],
  [
    "number",
    new RegExp(`^[-+(]?((${UNIT}) ?${DIGITS}|${DIGITS} ?(${UNIT}))[)]?$`),
  ],
  ["boolean", /^(true|false)$/i],
];

export function kindOf(cell: string): CellKind {
  if (cell === "" || isMissingWord(cell)) return "none";
  return PATTERNS.find(([, pattern]) => pattern.test(cell))?.[0] ?? "word";
}

export function isValue(kind: CellKind): boolean {
  return kind !== "none" && kind !== "word";
}

export function countValues({ cells }: { cells: string[] }): number {
  return cells.filter((cell) => isValue(kindOf(cell))).length;
}

/** "1 234", or a date with spaces in it. */
export function isSpacedValue(text: string): boolean {
  return (
    /^[-+]?[1-9]\d{0,2}( \d{3})+([.,]\d+)?$/.test(text) ||
    (kindOf(text) === "date" &&
      /^\S+ \d\d?:\d\d\S*( ?\p{L}+)?$|^\S*\s?\p{L}{3}/u.test(text))
  );
}

/** Whether a cell holds several numbers, as when a row was split at the wrong delimiter. */
export function isPacked(cell: string): boolean {
  const cells = cell.split(/\s+/);
  const values = countValues({ cells });
  return values >= 2 && values * 2 > cells.length && !isSpacedValue(cell);
}

export function hasPackedColumn(rows: readonly { cells: string[] }[]): boolean {
  return (rows[0]?.cells ?? []).some(
    (_, column) =>
      rows.filter(({ cells }) => isPacked(cells[column] ?? "")).length * 2 >
      rows.length,
  );
}

/** For each column, the kind that most of its values have. */
export function columnKinds(
  rows: readonly { cells: string[] }[],
  width: number,
): CellKind[] {
  return Array.from({ length: width }, (_, column) => {
    const kinds = rows.map(({ cells }) => kindOf(cells[column] ?? ""));
    return commonest(kinds.filter((kind) => kind !== "none")) ?? "none";
  });
}

/** Of items that are equally common, the one that got there last. */
export function commonest<Item>(items: readonly Item[]): Item | undefined {
  const counts = new Map<Item, number>();
  let best: Item | undefined;
  let bestCount = 0;
  for (const item of items) {
    const count = (counts.get(item) ?? 0) + 1;
    counts.set(item, count);
    if (count >= bestCount) [best, bestCount] = [item, count];
  }
  return best;
}
