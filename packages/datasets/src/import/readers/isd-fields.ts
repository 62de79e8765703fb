/** One quantity of NOAA's Integrated Surface Database, as its format document defines it. */
export interface IsdQuantity {
  name: string;
  /** The CSV column, and the value's place among its comma-separated parts. A quality code comes next. */
  csv: [column: string, part: number];
  /** The first and last characters in a raw record, from 1. A quality code comes next. */
  raw: [first: number, last: number];
  missing: number;
  valid: [lowest: number, highest: number];
  divisor: number;
}

export const ISD_QUANTITIES: IsdQuantity[] = [
  {
    name: "temperature",
    csv: ["TMP", 1],
    raw: [88, 92],
    missing: 9999,
    valid: [-932, 618],
    divisor: 10,
  },
  {
    name: "wind_direction",
    csv: ["WND", 1],
    raw: [61, 63],
    missing: 999,
    valid: [1, 360],
    divisor: 1,
  },
  {
    name: "wind_speed",
    csv: ["WND", 4],
    raw: [66, 69],
    missing: 9999,
    valid: [0, 900],
    divisor: 10,
  },
  {
    name: "ceiling",
    csv: ["CIG", 1],
    raw: [71, 75],
    missing: 99999,
    valid: [0, 22000],
    divisor: 1,
  },
  {
    name: "visibility",
    csv: ["VIS", 1],
    raw: [79, 84],
    missing: 999999,
    valid: [0, 160000],
    divisor: 1,
  },
  {
    name: "dew_point",
    csv: ["DEW", 1],
    raw: [94, 98],
    missing: 9999,
    valid: [-982, 368],
    divisor: 10,
  },
  {
    name: "sea_level_pressure",
    csv: ["SLP", 1],
    raw: [100, 104],
    missing: 99999,
    valid: [8600, 10900],
    divisor: 10,
  },
];

/** In degrees and metres. They have no quality code. */
export const ISD_POSITION = [
  { name: "latitude", missing: 99.999, valid: [-90, 90] },
  { name: "longitude", missing: 999.999, valid: [-179.999, 180] },
  { name: "elevation", missing: 9999, valid: [-400, 8850] },
] as const;

export function qualityOf(name: string): string {
  return `${name}_quality`;
}
