import type { DuckDBConnection } from "@duckdb/node-api";
import { quote, type ColumnType } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import { sqlReadParquet } from "../output/parquet.js";
import { refuseDamaged, type Part } from "../part.js";
import { SQL_TYPES, isOutOfResources, selectRows } from "../sql.js";
import { selectFields, type Table } from "../table.js";
import { isTooLong, EXACT_BELOW } from "../values/numbers.js";
import { checkWidth } from "./grid.js";
import { warnOfNested } from "./nested.js";

const NESTED = /^(STRUCT|MAP|UNION|VARIANT)\b|\]$/;
const NUMBER =
  /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\))$/;
const MAY_OUTGROW_DOUBLE = /^(U?(BIG|HUGE)INT|DECIMAL\(\d+,0\))$/;
const TIME = /^(DATE|TIMESTAMP)/;

interface StoredColumn {
  name: string;
  /** DuckDB's name for its type. */
  stored: string;
  sql: string;
}

/** Reads Parquet, whose columns keep their types as far as a dataset has them. */
export async function readParquet(
  part: Part,
  context: ImportContext,
): Promise<Table> {
  const { connection, options, warnings } = context;
  const columns = await orDamaged(part, describe(connection, part));
  checkWidth(columns.length, part, context);
  warnOfNested(
    columns.filter(({ stored }) => NESTED.test(stored)).map(({ name }) => name),
    context,
  );

  const tooLong = await orDamaged(part, findTooLong(connection, part, columns));
  for (const { name } of tooLong) {
    if (
      isListed(options.types?.number, name) ||
      isListed(options.types?.text, name)
    ) {
      continue;
    }
    warnings.add(
      "too long",
      `Column ${quote(name)} has more digits than a number can keep, so it is read as text. To round it, add it to the option "types.number".`,
    );
  }
  const typed = columns.map((column) => ({
    ...column,
    type: tooLong.includes(column) ? "text" : typeOf(column),
  }));
  const table: Table = {
    part,
    format: "parquet",
    fields: typed.map(({ name, type }) => ({ name, type })),
    path: part.path,
    scan: (paths) => selectFields(typed.map(sqlValue), sqlReadParquet(paths)),
    place: (row) => `row ${row + 1}`,
  };
  return {
    ...table,
    mend: async () => {
      await orDamaged(
        part,
        connection.run(
          `SELECT max(hash(COLUMNS(*))) FROM (${table.scan([part.path])})`,
        ),
      );
      return table;
    },
  };
}

function isListed(names: string[] = [], name: string): boolean {
  return names.some((each) => each.toLowerCase() === name.toLowerCase());
}

async function describe(
  connection: DuckDBConnection,
  part: Part,
): Promise<StoredColumn[]> {
  const rows = await selectRows<{ column_name: string; column_type: string }>(
    connection,
    `DESCRIBE FROM ${sqlReadParquet([part.path])}`,
  );
  return rows.map((row, at) => ({
    name: row.column_name,
    stored: row.column_type,
    sql: `#${at + 1}`,
  }));
}

/** The integer columns with a value that would change as a double. */
async function findTooLong(
  connection: DuckDBConnection,
  part: Part,
  columns: StoredColumn[],
): Promise<StoredColumn[]> {
  const wide = columns.filter(({ stored }) => MAY_OUTGROW_DOUBLE.test(stored));
  if (wide.length === 0) return [];
  const tests = wide.map(
    ({ sql }) =>
      `bool_or(CASE WHEN abs(${sql}::DOUBLE) >= ${EXACT_BELOW} THEN ${isTooLong(`${sql}::VARCHAR`)} END)`,
  );
  const [row] = await selectRows<{ found: (boolean | null)[] }>(
    connection,
    `SELECT [${tests.join(", ")}] AS found FROM ${sqlReadParquet([part.path])}`,
  );
  return wide.filter((_, at) => row?.found[at]);
}

function typeOf({ stored }: StoredColumn): ColumnType {
  if (NESTED.test(stored)) return "text";
  if (NUMBER.test(stored)) return "number";
  if (TIME.test(stored)) return "time";
  return stored === "BOOLEAN" ? "boolean" : "text";
}

function sqlValue({
  sql,
  stored,
  type,
}: StoredColumn & { type: ColumnType }): string {
  if (NESTED.test(stored)) return `to_json(${sql})::VARCHAR`;
  // Older writers store text as plain bytes. Bytes that are not text are spelled out as \x00.
  if (stored === "BLOB") {
    return `coalesce(try(decode(${sql})), ${sql}::VARCHAR)`;
  }
  return `${sql}::${SQL_TYPES[type]}`;
}

async function orDamaged<Result>(
  part: Part,
  query: Promise<Result>,
): Promise<Result> {
  try {
    return await query;
  } catch (error) {
    throw isOutOfResources(error) ? error : refuseDamaged(part);
  }
}
