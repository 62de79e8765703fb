// Interventional TreeSHAP (Lundberg and others, 2020). A mixture of a row and a reference takes each player's
// values from one of the two. If a leaf is reached just when `own` certain players come from the row and
// `other` ones from the reference, it is worth value × own! other! / (own + other)! to each side. The row's
// players share that as a gain, and the reference's as a loss. One walk finds all such leaves.
import { addSharesOf } from "../trees/leaf-shares.js";
import { NODE_BYTES, type Tree } from "../trees/tree.js";

const [FREE, FROM_ROW, FROM_REFERENCE] = [0, 1, 2];
const NODE_WORDS = NODE_BYTES / 4;

/** The bins of the rows and then of the references, a row after another. */
export interface BinnedPairs {
  bins: Uint8Array;
  rows: number;
  references: number;
  playerOfColumn: Int32Array;
  players: number;
  slopes: Float64Array;
}

export class TreeWalk {
  /** Rows × players. */
  readonly credits: Float64Array;

  private readonly bins: Uint8Array;
  private readonly playerOfColumn: Int32Array;
  private readonly outputs: number;
  private readonly sources: Uint8Array;
  /** 1 / n, and 0 for a side with no players. */
  private readonly inverses: Float64Array;
  /** By own + other: the fraction of factorials on the present path, with the tree's own factor. */
  private readonly weights: Float64Array;
  /** Over the leaves so far: what one of the row's players gains, and what one of the reference's loses. */
  private readonly totals = new Float64Array(2);
  private readonly shares: Float64Array;

  private words: Int32Array = new Int32Array();
  private values: Float64Array = new Float64Array();
  private treeWithShares: Tree | undefined;
  // Where the present pair's parts begin in `bins`, `slopes` and `credits`.
  private row = 0;
  private reference = 0;
  private slope = 0;
  private credit = 0;

  constructor(private readonly pairs: BinnedPairs) {
    const { rows, references, players, slopes } = pairs;
    this.credits = new Float64Array(rows * players);
    this.bins = pairs.bins;
    this.playerOfColumn = pairs.playerOfColumn;
    this.outputs = slopes.length / (rows * references);
    this.sources = new Uint8Array(players);
    this.weights = new Float64Array(players + 1);
    this.inverses = this.weights.map((_, count) => count && 1 / count);
    this.shares = new Float64Array(this.outputs);
  }

  /** The tree's values, times `factor`, are added to one output's score, or its shares to them all. */
  add(tree: Tree, factor: number, output = 0): void {
    const { rows, references, players, slopes } = this.pairs;
    const columns = this.playerOfColumn.length;
    const isAligned = tree.nodes.byteOffset % 8 === 0;
    const nodes = isAligned ? tree.nodes : new Uint8Array(tree.nodes);
    const { buffer, byteOffset, length } = nodes;
    this.words = new Int32Array(buffer, byteOffset, length / 4);
    this.values = new Float64Array(buffer, byteOffset, length / 8);
    this.treeWithShares = tree.shares || tree.leafShares ? tree : undefined;
    for (let row = 0; row < rows; row++) {
      this.row = row * columns;
      this.credit = row * players;
      for (let reference = 0; reference < references; reference++) {
        this.reference = (rows + reference) * columns;
        this.slope = (row * references + reference) * this.outputs;
        this.weights[0] = this.treeWithShares
          ? factor
          : factor * slopes[this.slope + output];
        this.totals[0] = this.totals[1] = 0;
        this.visit(0, 0, 0);
      }
    }
  }

  private weighShares(tree: Tree, leaf: number): number {
    const { shares } = this;
    const { slopes } = this.pairs;
    addSharesOf(tree, leaf, shares, 0);
    let sum = 0;
    for (let output = 0; output < shares.length; output++) {
      sum += shares[output] * slopes[this.slope + output];
      shares[output] = 0;
    }
    return sum;
  }

  private visit(start: number, own: number, other: number): void {
    const { words, bins, sources, weights, totals, inverses } = this;
    const known = own + other;
    let node = start;
    for (;;) {
      const left = words[NODE_WORDS * node + 2];
      if (left === node) break;
      const rule = words[NODE_WORDS * node + 3];
      const column = rule & 0xffff;
      const rowGoes = childFor(words, left, rule, bins[this.row + column]);
      const bin = bins[this.reference + column];
      const referenceGoes = childFor(words, left, rule, bin);
      node = rowGoes;
      if (rowGoes === referenceGoes) continue;
      const player = this.playerOfColumn[column];
      if (sources[player] === FROM_REFERENCE) node = referenceGoes;
      if (sources[player] !== FREE) continue;

      const step = weights[known] * inverses[known + 1];
      const gainedBefore = totals[0];
      sources[player] = FROM_ROW;
      weights[known + 1] = step * (own + 1);
      this.visit(rowGoes, own + 1, other);
      const gained = totals[0] - gainedBefore;
      const lostBefore = totals[1];
      sources[player] = FROM_REFERENCE;
      weights[known + 1] = step * (other + 1);
      this.visit(referenceGoes, own, other + 1);
      sources[player] = FREE;
      this.credits[this.credit + player] += gained - (totals[1] - lostBefore);
      return;
    }
    const value = this.treeWithShares
      ? this.weighShares(this.treeWithShares, node)
      : this.values[2 * node];
    totals[0] += value * weights[known] * inverses[own];
    totals[1] += value * weights[known] * inverses[other];
  }
}

/** `rule` is the last four bytes of a node, as trees/tree.ts describes them. */
function childFor(
  words: Int32Array,
  left: number,
  rule: number,
  bin: number,
): number {
  if (rule >>> 24 === 0) return left + (((rule >>> 16) - bin) >>> 31);
  const bits = words[NODE_WORDS * (left + 2) + (bin >> 5)];
  return left + 1 - ((bits >>> (bin & 31)) & 1);
}
