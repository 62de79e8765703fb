import type { Inputs } from "../features/encoding.js";
import type { Columns } from "./log-odds-columns.js";

/** Few enough rows to stay in the processor's cache while every class reads them. */
export const DESIGN_ROWS = 512;

/** Some rows of the design matrix X. A category sets one column of many, so only its index is kept. */
export class DesignChunk {
  constructor(
    readonly rowCount: number,
    /** The column of each of `numbers`. The first is the intercept's. */
    readonly columns: number[],
    readonly numbers: Float64Array[],
    /** For each text feature, the column that each row sets. */
    readonly texts: Int32Array[],
  ) {}

  /** `out` = X·weights. Taking four columns at a time saves most reads and writes of `out`. */
  multiply(weights: Float64Array, out: Float64Array): void {
    const { rowCount, columns, numbers } = this;
    out.fill(0);
    let next = 0;
    for (; next + 4 <= numbers.length; next += 4) {
      const a = numbers[next];
      const b = numbers[next + 1];
      const c = numbers[next + 2];
      const d = numbers[next + 3];
      const ofA = weights[columns[next]];
      const ofB = weights[columns[next + 1]];
      const ofC = weights[columns[next + 2]];
      const ofD = weights[columns[next + 3]];
      if (ofA === 0 && ofB === 0 && ofC === 0 && ofD === 0) continue;
      for (let row = 0; row < rowCount; row++) {
        out[row] += ofA * a[row] + ofB * b[row] + (ofC * c[row] + ofD * d[row]);
      }
    }
    for (; next < numbers.length; next++) {
      const values = numbers[next];
      const weight = weights[columns[next]];
      for (let row = 0; row < rowCount; row++) out[row] += weight * values[row];
    }
    for (const set of this.texts) {
      for (let row = 0; row < rowCount; row++) out[row] += weights[set[row]];
    }
  }

  /** `out` += Xᵀ·amounts, for the categories and the first `numberCount` numbers. */
  addTransposed(
    amounts: Float64Array,
    out: Float64Array,
    numberCount = this.numbers.length,
  ): void {
    const { rowCount, columns, numbers } = this;
    let next = 0;
    for (; next + 4 <= numberCount; next += 4) {
      const a = numbers[next];
      const b = numbers[next + 1];
      const c = numbers[next + 2];
      const d = numbers[next + 3];
      let ofA = 0;
      let ofB = 0;
      let ofC = 0;
      let ofD = 0;
      for (let row = 0; row < rowCount; row++) {
        const amount = amounts[row];
        ofA += amount * a[row];
        ofB += amount * b[row];
        ofC += amount * c[row];
        ofD += amount * d[row];
      }
      out[columns[next]] += ofA;
      out[columns[next + 1]] += ofB;
      out[columns[next + 2]] += ofC;
      out[columns[next + 3]] += ofD;
    }
    for (; next < numberCount; next++) {
      const values = numbers[next];
      let sum = 0;
      for (let row = 0; row < rowCount; row++) {
        sum += amounts[row] * values[row];
      }
      out[columns[next]] += sum;
    }
    for (const set of this.texts) {
      for (let row = 0; row < rowCount; row++) out[set[row]] += amounts[row];
    }
  }

  /** `out` += the diagonal of Xᵀ·diag(amounts)·X. */
  addSquares(amounts: Float64Array, out: Float64Array): void {
    const { rowCount, columns } = this;
    this.numbers.forEach((values, at) => {
      let sum = 0;
      for (let row = 0; row < rowCount; row++) {
        sum += amounts[row] * values[row] * values[row];
      }
      out[columns[at]] += sum;
    });
    this.addTransposed(amounts, out, 0);
  }

  /** `matrix` += Xᵀ·diag(amounts)·X, but each pair of columns goes to only one of its two cells. */
  addProducts(
    amounts: Float64Array,
    matrix: Float64Array[],
    scratch: Float64Array,
  ): void {
    const { rowCount, columns, texts } = this;
    this.numbers.forEach((values, at) => {
      for (let row = 0; row < rowCount; row++) {
        scratch[row] = amounts[row] * values[row];
      }
      this.addTransposed(scratch, matrix[columns[at]], at + 1);
    });
    texts.forEach((set, at) => {
      for (const other of texts.slice(0, at + 1)) {
        for (let row = 0; row < rowCount; row++) {
          matrix[set[row]][other[row]] += amounts[row];
        }
      }
    });
  }

  /** Copies these rows to the start of `room`, and returns that part of it. */
  pick(rows: Uint32Array, room: DesignChunk): DesignChunk {
    this.numbers.forEach((values, at) => {
      const out = room.numbers[at];
      for (let row = 0; row < rows.length; row++) out[row] = values[rows[row]];
    });
    this.texts.forEach((set, at) => {
      const out = room.texts[at];
      for (let row = 0; row < rows.length; row++) out[row] = set[rows[row]];
    });
    return new DesignChunk(rows.length, this.columns, room.numbers, room.texts);
  }
}

/** The training rows from `start` on, as many as a chunk holds. */
export function readChunk(
  inputs: Inputs,
  { anchors, factors }: Columns,
  start: number,
): DesignChunk {
  const rowCount = Math.min(DESIGN_ROWS, inputs.rowCount - start);
  const columns = [0];
  const numbers = [new Float64Array(rowCount).fill(1)];
  const texts: Int32Array[] = [];
  let next = 1;
  inputs.encodings.forEach((encoding, feature) => {
    const column = next;
    const values = new Float64Array(rowCount);
    inputs.read(feature, start, values);
    if (encoding.type === "text") {
      texts.push(new Int32Array(values).map((index) => column + index));
      next += encoding.categories.length;
      return;
    }
    for (let row = 0; row < rowCount; row++) {
      values[row] = (values[row] - anchors[column]) * factors[column];
    }
    numbers.push(values);
    columns.push(next++);
  });
  return new DesignChunk(rowCount, columns, numbers, texts);
}
