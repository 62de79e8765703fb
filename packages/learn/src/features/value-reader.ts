import {
  describeValue,
  EXPECTED_VALUES,
  MISSING_VALUE_PATTERN,
  quote,
  respeller,
  type ColumnReading,
  type NumericColumn,
} from "@gridfold/spec";
import { readWrittenNumber } from "./written-numbers.js";
import { readCompactDate, readWrittenTime } from "./written-times.js";

const USUAL_WORDS = new RegExp(`^(${MISSING_VALUE_PATTERN})?$`, "i");

/** As milliseconds, smaller numbers are in the spring of 1970 or before: here they are dates such as 20240131. */
const LONGEST_COMPACT_DATE = 1e10;

/** The numbers that stood for no value in training, also as they are after a stay in a 32-bit float. */
export function missingCodes({ missingValues = [] }: ColumnReading): number[] {
  const codes = missingValues
    .filter((word) => /^[-+]?\.?\d/.test(String(word)))
    .map(Number)
    .filter(Number.isFinite);
  const rounded = codes.filter((code) => !Number.isInteger(code));
  return [...new Set([...codes, ...rounded.map(Math.fround)])];
}

function readTruth(text: string): number {
  if (/^(true|t|yes|y|1)$/i.test(text)) return 1;
  return /^(false|f|no|n|0)$/i.test(text) ? 0 : NaN;
}

/** Reads the values of a column that is not text, as the import read those of training. */
export class ValueReader {
  private readonly words: string[];
  private readonly codes: number[];
  private readonly respell: ((text: string) => string) | undefined;
  private isDoubtful = false;

  constructor(
    private readonly type: NumericColumn["type"],
    private readonly reading: ColumnReading = {},
  ) {
    this.words = (reading.missingValues ?? []).map((word) =>
      String(word).trim().normalize(),
    );
    this.codes = type === "number" ? missingCodes(reading) : [];
    this.respell = reading.spelling && respeller(reading.spelling);
  }

  /** NaN for a missing value, and undefined for one that cannot be read. */
  read(cell: unknown): number | undefined {
    if (typeof cell === "number" && this.type === "number" && !this.respell) {
      return this.screen(cell);
    }
    if (
      typeof cell !== "string" &&
      typeof cell !== "number" &&
      typeof cell !== "boolean"
    ) {
      return undefined;
    }
    const text = String(cell).trim();
    if (this.words.length > 0 && this.words.includes(text.normalize())) {
      return NaN;
    }
    const value = this.screen(this.parse(this.respell?.(text) ?? text));
    return value === undefined && USUAL_WORDS.test(text) ? NaN : value;
  }

  /** For values that are numbers already. The caller's array is copied if any must change. */
  readAll(values: Float64Array): Float64Array {
    const { codes } = this;
    if (this.respell) return values.map((value) => this.read(value) ?? value);
    if (codes.some((code) => values.includes(code))) {
      return values.map((value) => (codes.includes(value) ? NaN : value));
    }
    if (this.type !== "time" || !this.reading.isCompactDate) return values;
    return values.map((value) => {
      const date =
        value < LONGEST_COMPACT_DATE ? readCompactDate(String(value)) : NaN;
      return Number.isNaN(date) ? value : date;
    });
  }

  /** Why a value cannot be read. */
  explain(cell: unknown): string {
    const { dateOrder, isCompactDate } = this.reading;
    const trained = [
      ...(dateOrder === "day-first" ? ["17/05/2014"] : []),
      ...(dateOrder === "month-first" ? ["05/17/2014"] : []),
      ...(isCompactDate ? ["20140517"] : []),
    ].map((example) => ` or, as in training, ${example}`);
    return `must be ${EXPECTED_VALUES[this.type]}${trained.join("")}, not ${describeValue(cell)}.`;
  }

  /** About the values read so far. It quotes none, so that a stream says it once. */
  warningOn(name: string): string | undefined {
    return this.isDoubtful
      ? `Training had decimal commas in ${quote(name)}, so text such as "1.234" is read as 1234. ` +
          `If the point is a decimal mark, give a number instead of text, or write "1,234".`
      : undefined;
  }

  private readonly doubt = () => {
    this.isDoubtful = true;
  };

  private parse(text: string): number {
    switch (this.type) {
      case "number":
        return readWrittenNumber(text, this.reading, this.doubt);
      case "time":
        return readWrittenTime(text, this.reading);
      case "boolean":
        return readTruth(text);
    }
  }

  private screen(value: number): number | undefined {
    if (!Number.isFinite(value)) return undefined;
    return this.codes.includes(value) ? NaN : value;
  }
}
