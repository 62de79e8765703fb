import type { ImportContext } from "../context.js";
import type { Tally } from "../output/tally.js";
import {
  QUANTITIES,
  isNamed,
  type Condition,
  type Origin,
  type Source,
} from "../sources/source.js";
import { sqlMatches, sqlString } from "../sql.js";
import { sqlAny, type Emptying } from "../values/missing.js";
import type { Input, Layout, Output, Value } from "./layout.js";
import { NO_POSITION, POSITION, sqlStationId } from "./roles.js";
import type { StationList } from "./station-list.js";
import { mapParts, partsOf, sqlTimeOf } from "./time-parts.js";

type ValueOf = (input: Input) => Value;

/** One way to make a standard column: SQL that is NULL where it does not apply. */
interface Way {
  sql: string;
  from: Input[];
}

/**
 * A known source. The files' own columns keep their names and units, without the values that
 * the source flags as wrong. After them come the standard columns that the files lack.
 */
export function sourceLayout(
  base: Layout,
  source: Source,
  stations: StationList | undefined,
  { warnings }: ImportContext,
): Layout {
  const { inputs } = base;
  return {
    inputs,
    outputs: (valueOf, tally) => {
      const columns = new SourceColumns(inputs, source, valueOf);
      const own = base.outputs((input) => columns.counted(input, tally), tally);
      const standard = standardOutputs(columns, source, stations, tally);
      const isOwn = ({ name }: Output) =>
        own.some((each) => each.name === name);
      return [...own, ...standard.filter((output) => !isOwn(output))];
    },
    review: async (path, columns) => {
      await base.review?.(path, columns);
      if (stations) await stations.warnOfUnknown(path, columns);
      else if (!columns.some(({ name }) => name === "latitude")) {
        warnings.note("station", NO_POSITION);
      }
    },
  };
}

function standardOutputs(
  columns: SourceColumns,
  source: Source,
  stations: StationList | undefined,
  tally: Tally,
): Output[] {
  const station = combine("station", "text", columns.stationWays());
  const { listedDigits } = source;
  const ids = station.flatMap(({ sql }) =>
    listedDigits
      ? [
          sql,
          `lpad(${sql}, greatest(${listedDigits}, length(${sql}))::INTEGER, '0')`,
        ]
      : [sql],
  );
  const quantities = QUANTITIES.flatMap((name) => {
    const coordinate = POSITION.find((each) => each === name);
    const origins = source.standard[name] ?? [];
    const ways = origins.flatMap((origin) => columns.wayFrom(origin));
    const listed =
      coordinate && stations
        ? ids.map((id) => ({
            sql: stations.sqlLookUp(coordinate, id),
            from: [],
          }))
        : [];
    return combine(name, "number", [...ways, ...listed]);
  });
  return [
    ...station,
    ...combine("time", "time", columns.timeWays(tally)),
    ...quantities,
  ];
}

function combine(name: string, type: Output["type"], ways: Way[]): Output[] {
  if (ways.length === 0) return [];
  const from = ways.flatMap((way) => way.from);
  const first = `coalesce(${ways.map(({ sql }) => sql).join(", ")})`;
  const sql = type === "number" ? `${first}::DOUBLE` : first;
  return [
    {
      name,
      type,
      sql,
      madeFrom: [...new Set(from.map((input) => input.name))],
    },
  ];
}

/** The converted columns of the files, by the names that the description of their source uses. */
class SourceColumns {
  constructor(
    private readonly inputs: Input[],
    private readonly source: Source,
    private readonly valueOf: ValueOf,
  ) {}

  /** The value without what its flags condemn, counted under its own name. */
  counted(input: Input, tally: Tally): Value {
    const value = this.valueOf(input);
    const sql = tally.emptyIfFor(input.name)(this.flaws(input), value.sql);
    return { ...value, sql };
  }

  wayFrom({ name, convert = (value) => value, when = {} }: Origin): Way[] {
    const input = this.find(name);
    const applies = this.sqlHolds(when);
    if (!input || !applies || this.valueOf(input).type !== "number") return [];
    const isSound = `NOT coalesce(${sqlAny(this.flaws(input))}, false)`;
    const value = convert(this.valueOf(input).sql);
    return [
      {
        sql: `CASE WHEN ${applies} AND ${isSound} THEN ${value} END`,
        from: [input],
      },
    ];
  }

  stationWays(): Way[] {
    const { station, stationJoiner = "" } = this.source;
    return station.flatMap((names) => {
      const from = names.flatMap((name) => this.find(name) ?? []);
      const texts = from.map((input) =>
        sqlStationId(`${this.valueOf(input).sql}::VARCHAR`),
      );
      const sql = texts.join(` || ${sqlString(stationJoiner)} || `);
      return from.length === names.length ? [{ sql, from }] : [];
    });
  }

  timeWays(tally: Tally): Way[] {
    return this.source.time.flatMap((names) => {
      const found = mapParts(names, (name) => this.find(name));
      const from = partsOf(found);
      const parts = mapParts(found, this.valueOf);
      const isUsable =
        from.length === partsOf(names).length &&
        (parts.date?.type ?? "time") === "time";
      return isUsable ? [{ sql: sqlTimeOf(parts, "time", tally), from }] : [];
    });
  }

  private find(pattern: string): Input | undefined {
    return this.inputs.find(({ column }) => isNamed(column.name, pattern));
  }

  private flaws(input: Input): Emptying[] {
    const { name } = input.column;
    const present = `${this.valueOf(input).sql} IS NOT NULL`;
    return (this.source.checks ?? []).flatMap((check) => {
      if (!isNamed(name, check.name)) return [];
      const holds = this.sqlHolds(check.when, name);
      const spared =
        (check.unless && this.sqlHolds(check.unless, name)) ?? "false";
      const condition = `${present} AND ${holds} AND NOT coalesce(${spared}, false)`;
      return holds ? [{ reason: check.reason, condition }] : [];
    });
  }

  /** Undefined if the files lack a column that it asks about. */
  private sqlHolds(condition: Condition, subject = ""): string | undefined {
    const tests = Object.entries(condition).map(([name, pattern]) => {
      const input = this.find(name.replace("$&", () => subject));
      return (
        input && sqlMatches(`${this.valueOf(input).sql}::VARCHAR`, pattern)
      );
    });
    return tests.every(Boolean) ? tests.join(" AND ") || "true" : undefined;
  }
}
