import type { Tally } from "../output/tally.js";
import {
  ISD_POSITION,
  ISD_QUANTITIES,
  qualityOf,
} from "../readers/isd-fields.js";
import type { Column } from "../unite.js";
import {
  ERRONEOUS,
  MARKED_MISSING,
  OUT_OF_RANGE,
  type Emptying,
} from "../values/missing.js";
import type { Input, Layout, Output } from "./layout.js";

interface Rules {
  name: string;
  missing: number;
  valid: readonly [lowest: number, highest: number];
}

/** ISD in degrees, metres, m/s, °C and hPa, without its missing codes and its errors. */
export function isdLayout(columns: Column[]): Layout {
  const inputs = columns.map((column): Input => {
    const { name, type } = column;
    return {
      column,
      name,
      demand:
        name === "time"
          ? "time"
          : name === "station"
            ? "text"
            : (type ?? "number"),
    };
  });
  return {
    inputs,
    outputs: (valueOf, tally) => {
      const values = new Map(
        inputs.map((input) => [input.name, valueOf(input).sql]),
      );
      const sqlOf = (name: string) => values.get(name) ?? "NULL";
      return [
        { name: "station", type: "text", sql: sqlOf("station") },
        { name: "time", type: "time", sql: sqlOf("time") },
        ...ISD_POSITION.map((rules) =>
          checked(rules, sqlOf(rules.name), [], 1, tally),
        ),
        ...ISD_QUANTITIES.map((rules) => {
          // The codes 2 and 6 mean only suspect, and those values stay.
          const quality = sqlOf(qualityOf(rules.name));
          const flagged = {
            reason: ERRONEOUS,
            condition: `${quality} = '3' OR ${quality} = '7'`,
          };
          return checked(
            rules,
            sqlOf(rules.name),
            [flagged],
            rules.divisor,
            tally,
          );
        }),
      ];
    },
  };
}

function checked(
  { name, missing, valid }: Rules,
  value: string,
  flags: Emptying[],
  divisor: number,
  tally: Tally,
): Output {
  const emptyings = [
    { reason: MARKED_MISSING, condition: `${value} = ${missing}` },
    ...flags,
    {
      reason: OUT_OF_RANGE,
      condition: `${value} NOT BETWEEN ${valid[0]} AND ${valid[1]}`,
    },
  ];
  // Adding zero turns the -0 of "-0000" into 0.
  return {
    name,
    type: "number",
    sql: tally.emptyIfFor(name)(emptyings, `${value} / ${divisor} + 0.0`),
  };
}
