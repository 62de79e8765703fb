// Interventional TreeSHAP (Lundberg and others, 2020). A mixture of a row and a reference takes each player's
// values from one of the two. If a leaf is reached just when `own` certain players come from the row and
// `other` ones from the reference, it is worth value × own! other! / (own + other)! to each side. The row's
// players share that as a gain, and the reference's as a loss. One walk finds all such leaves, and the
// references take it together for as long as they turn the same way.
import type { Tree } from "../trees/tree.js";
import type { Pairs } from "./explainer.js";
import {
  isInSet,
  NODE_WORDS,
  setsUpToBins,
  sumSlopes,
  TABLE_SIZE,
  tabulateSlopes,
} from "./reference-sets.js";

const FREE = 0;
const FROM_ROW = 1;
const FROM_REFERENCE = 2;

/** The columns of bins that trees split on. */
export interface Binned {
  /** Rows × columns. */
  rowBins: Uint8Array;
  referenceBins: Uint8Array;
  featureOfColumn: number[];
}

export class TreeWalk {
  /** Rows × players. */
  readonly credits: Float64Array;

  private readonly rowBins: Uint8Array;
  private readonly referenceBins: Uint8Array;
  private readonly playerOfColumn: Int32Array;
  private readonly outputs: number;
  private readonly upToBins: Int32Array;
  private readonly tables: Float64Array;
  private readonly sources: Uint8Array;
  /** 1 / n, and 0 for a side with no players. */
  private readonly inverses: Float64Array;
  /** By own + other: the fraction of factorials on the present path, with the tree's own factor. */
  private readonly weights: Float64Array;
  /** Over the leaves so far: what one of the row's players gains, and what one of the references' loses. */
  private readonly totals = new Float64Array(2);

  private words: Int32Array = new Int32Array();
  private values: Float64Array = new Float64Array();
  private shares: Tree["shares"];
  private leafShares: Tree["leafShares"];
  // Where the present row's parts begin in `rowBins`, `tables` and `credits`.
  private firstBin = 0;
  private table = 0;
  private firstCredit = 0;

  constructor(
    private readonly pairs: Pairs,
    { rowBins, referenceBins, featureOfColumn }: Binned,
  ) {
    const { playerOfFeature, players, slopes } = pairs;
    const [rows, references] = [pairs.rows.rowCount, pairs.references.rowCount];
    this.credits = new Float64Array(rows * players);
    this.rowBins = rowBins;
    this.referenceBins = referenceBins;
    this.playerOfColumn = Int32Array.from(
      featureOfColumn,
      (feature) => playerOfFeature[feature],
    );
    this.outputs = slopes.length / (rows * references);
    this.upToBins = setsUpToBins(
      referenceBins,
      references,
      featureOfColumn.length,
    );
    this.tables = tabulateSlopes(slopes, references, this.outputs);
    this.sources = new Uint8Array(players);
    this.weights = new Float64Array(players + 1);
    this.inverses = this.weights.map((_, count) => count && 1 / count);
  }

  /** The tree's values, times `factor`, are added to one output's score, or its shares to them all. */
  add(tree: Tree, factor: number, output = 0): void {
    const { rows, references, players } = this.pairs;
    const isAligned = tree.nodes.byteOffset % 8 === 0;
    const nodes = isAligned ? tree.nodes : new Uint8Array(tree.nodes);
    const { buffer, byteOffset, length } = nodes;
    this.words = new Int32Array(buffer, byteOffset, length / 4);
    this.values = new Float64Array(buffer, byteOffset, length / 8);
    this.shares = tree.shares;
    this.leafShares = tree.leafShares;
    this.weights[0] = factor;
    const all = -1 >>> (32 - references.rowCount);
    for (let row = 0; row < rows.rowCount; row++) {
      this.firstBin = row * this.playerOfColumn.length;
      this.table = TABLE_SIZE * (row * this.outputs + output);
      this.firstCredit = row * players;
      this.totals[0] = this.totals[1] = 0;
      this.visit(0, all | 0, 0, 0);
    }
  }

  private reachLeaf(leaf: number, set: number, own: number, other: number) {
    const { tables, table, shares, leafShares, outputs, totals } = this;
    let value = 0;
    if (leafShares) {
      const { starts, classes, values } = leafShares;
      for (let at = starts[leaf]; at < starts[leaf + 1]; at++) {
        value +=
          values[at] * sumSlopes(tables, table + TABLE_SIZE * classes[at], set);
      }
    } else if (shares) {
      for (let output = 0; output < outputs; output++) {
        value +=
          shares[leaf * outputs + output] *
          sumSlopes(tables, table + TABLE_SIZE * output, set);
      }
    } else value = this.values[2 * leaf] * sumSlopes(tables, table, set);
    value *= this.weights[own + other];
    totals[0] += value * this.inverses[own];
    totals[1] += value * this.inverses[other];
  }

  /** Those of the references whose bin is in a node's set of bins. */
  private inBinSet(set: number, left: number, column: number): number {
    const columns = this.playerOfColumn.length;
    let found = 0;
    for (let rest = set; rest !== 0;) {
      const reference = 31 - Math.clz32(rest);
      const bin = this.referenceBins[reference * columns + column];
      found |= isInSet(this.words, left, bin) << reference;
      rest ^= 1 << reference;
    }
    return found;
  }

  private visit(
    start: number,
    references: number,
    own: number,
    other: number,
  ): void {
    const { words, rowBins, upToBins, sources, weights, totals } = this;
    let node = start;
    let set = references;
    for (;;) {
      const left = words[NODE_WORDS * node + 2];
      if (left === node) return this.reachLeaf(node, set, own, other);
      // The last four bytes of a node, as trees/tree.ts describes them.
      const rule = words[NODE_WORDS * node + 3];
      const column = rule & 0xffff;
      const bin = rowBins[this.firstBin + column];
      const isThreshold = rule >>> 24 === 0;
      const turn = isThreshold
        ? ((rule >>> 16) - bin) >>> 31
        : 1 - isInSet(words, left, bin);
      const goLeft = isThreshold
        ? upToBins[(column << 8) | (rule >>> 16)]
        : this.inBinSet(set, left, column);
      // Those that turn the other way than the row.
      const apart = set & (goLeft ^ (turn - 1));
      node = left + turn;
      if (apart === 0) continue;
      const player = this.playerOfColumn[column];
      if (sources[player] === FROM_ROW) continue;

      if (sources[player] === FROM_REFERENCE) {
        this.visit(left + 1 - turn, apart, own, other);
      } else {
        const known = own + other;
        const step = weights[known] * this.inverses[known + 1];
        const gainedBefore = totals[0];
        sources[player] = FROM_ROW;
        weights[known + 1] = step * (own + 1);
        this.visit(node, apart, own + 1, other);
        const gained = totals[0] - gainedBefore;
        const lostBefore = totals[1];
        sources[player] = FROM_REFERENCE;
        weights[known + 1] = step * (other + 1);
        this.visit(left + 1 - turn, apart, own, other + 1);
        sources[player] = FREE;
        this.credits[this.firstCredit + player] +=
          gained - (totals[1] - lostBefore);
      }
      set ^= apart;
      if (set === 0) return;
    }
  }
}
