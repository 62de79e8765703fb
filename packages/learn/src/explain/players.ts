// Features that are made from the same columns are one player, so a date's year, month and hour are explained
// together, as the date. A player of several columns, such as a ratio, passes its credit on to them.
import { traceSources, type Table } from "@gridfold/spec";
import { derive, numbersOf } from "../features/derive.js";
import { groupBy } from "../numeric/group-by.js";
import { remembered } from "../numeric/remembered.js";
import { allRows } from "../numeric/rows.js";
import { columnAt } from "./sample.js";
import type { Part } from "./parts.js";

export const playersOf = remembered(({ sources }: Part) => {
  const players = groupBy(sources.keys(), (feature) => sources[feature].join());
  const playerOfFeature: number[] = [];
  players.forEach((features, player) => {
    for (const feature of features) playerOfFeature[feature] = player;
  });
  return { players, playerOfFeature };
});

/** The background's row that has a column's median. */
function middleRow(background: Table, input: number): number {
  const column = background.columns[input];
  const values = column.type === "text" ? column.codes : column.values;
  const present = allRows(values.length)
    .filter((row) => !Number.isNaN(values[row]))
    .sort((a, b) => values[a] - values[b]);
  return present.at(present.length >> 1) ?? 0;
}

/** For each of a feature's sources and each row, how far the feature moves if that source has its median. */
function movesOf(part: Part, feature: number, rows: Table, background: Table) {
  const { name } = part.fit.encodings[feature];
  const { derived } = traceSources([name], part.steps);
  const sources = part.sources[feature];
  const valuesWith = (replaced?: number) => {
    const columns = sources.map((input) => {
      if (input !== replaced) return rows.columns[input];
      const middle = middleRow(background, input);
      const copies = new Uint32Array(rows.rowCount).fill(middle);
      return columnAt(background.columns[input], copies);
    });
    return numbersOf(derive({ ...rows, columns }, derived), name);
  };
  const actual = valuesWith();
  return sources.map((input) =>
    valuesWith(input).map((value, row) => {
      // A source that makes the feature missing, or keeps it from that, is what matters.
      if (Number.isNaN(value) !== Number.isNaN(actual[row])) return 1e300;
      return Math.min(1e300, Math.abs(value - actual[row])) || 0;
    }),
  );
}

/** For each of a player's sources, its share in each row. The shares of a row add up to 1. */
function sharesOf(
  part: Part,
  features: number[],
  rows: Table,
  background: Table,
) {
  const sources = part.sources[features[0]];
  const shares = sources.map(() => new Float64Array(rows.rowCount));
  if (sources.length === 1) return [shares[0].fill(1)];
  for (const feature of features) {
    const moves = movesOf(part, feature, rows, background);
    for (let row = 0; row < rows.rowCount; row++) {
      const total = moves.reduce((sum, own) => sum + own[row], 0);
      shares.forEach((own, at) => {
        const share = total > 0 ? moves[at][row] / total : 1 / sources.length;
        own[row] += share / features.length;
      });
    }
  }
  return shares;
}

/**
 * Adds a part's `credits`, rows × players, to `contributions`, rows × the model's inputs. Both tables have
 * those inputs, in order.
 */
export function passOnCredits(
  part: Part,
  credits: Float64Array,
  { rows, background }: { rows: Table; background: Table },
  contributions: Float64Array,
): void {
  const { players } = playersOf(part);
  const inputs = rows.columns.length;
  players.forEach((features, player) => {
    const shares = sharesOf(part, features, rows, background);
    part.sources[features[0]].forEach((input, at) => {
      for (let row = 0; row < rows.rowCount; row++) {
        contributions[row * inputs + input] +=
          shares[at][row] * credits[row * players.length + player];
      }
    });
  });
}
