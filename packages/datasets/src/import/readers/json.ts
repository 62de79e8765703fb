import { messageOf } from "@gridfold/spec";
import { sqlPaths } from "../../duckdb.js";
import type { ImportContext } from "../context.js";
import { readBytes, refuseAt, refuseFile, type Part } from "../part.js";
import { selectRows, sqlString } from "../sql.js";
import { namedFields, selectFields, type Table } from "../table.js";
import { transcode } from "../text/encoding.js";
import { checkWidth } from "./grid.js";
import { warnOfNested } from "./nested.js";

interface Key {
  /** Null stands for the records that are not objects. */
  name: string | null;
  firstRecord: number;
  isNested: boolean;
}

/** Generous, so that JSON with a fence or a comment above it is refused, not read as CSV. */
export function isJson(head: string): boolean {
  return /^\s*((```|\/\/).*\s+)?(\{|\[\s*([{["\d\]]|\/[/*]))/.test(head);
}

/**
 * Reads an array of objects, or objects one after another as in JSON Lines. Values go on as the
 * text that the file has, so that long integers keep their digits and dates are recognized.
 */
export async function readJson(
  file: Part,
  head: string,
  context: ImportContext,
): Promise<Table | undefined> {
  const hasByteOrderMark = readBytes(file, 3).toString() === "\ufeff";
  const part = hasByteOrderMark
    ? await transcode(file, "utf-8", context)
    : file;
  const layout = head.trimStart().startsWith("[") ? "array" : "unstructured";
  const records = (paths: string[]) =>
    `read_json_objects(${sqlPaths(paths)}, format = '${layout}', compression = 'uncompressed', hive_partitioning = false)`;

  const keys = await listKeys(records([part.path]), part, context);
  const misshapen = keys.find(({ name }) => name === null);
  if (misshapen) {
    throw refuseAt(
      part,
      `record ${misshapen.firstRecord}`,
      'the record is not an object. Write each row as {"column": value, …}.',
    );
  }
  if (keys.length === 0) return undefined;
  checkWidth(keys.length, part, context);
  warnOfNested(
    keys.filter(({ isNested }) => isNested).map(({ name }) => name ?? ""),
    context,
  );

  const names = keys.map(({ name }) => name ?? "");
  const pointers = names.map((name) =>
    sqlString(`/${name.replaceAll("~", "~0").replaceAll("/", "~1")}`),
  );
  const values = names.map((_, at) => `texts[${at + 1}]`);
  return {
    part,
    format: "json",
    fields: namedFields(names),
    path: part.path,
    scan: (paths) =>
      selectFields(
        values,
        `(SELECT json_extract_string(json, [${pointers.join(", ")}]) AS texts FROM ${records(paths)})`,
      ),
    place: (row) => `record ${row + 1}`,
  };
}

/** Every key of every record, in order of first appearance. This also proves the file valid. */
async function listKeys(
  records: string,
  part: Part,
  { connection, limits }: ImportContext,
): Promise<Key[]> {
  try {
    return await selectRows<Key>(
      connection,
      `WITH objects AS (
        SELECT
          row_number() OVER () AS record,
          CASE json_type(json) WHEN 'OBJECT' THEN json_keys(json) ELSE [NULL] END AS names,
          json_type(json, '$.*') AS types
        FROM ${records}
      ), members AS (
        SELECT record, unnest(names) AS name, unnest(types) AS type, generate_subscripts(names, 1) AS place FROM objects
      )
      SELECT name, min(record)::DOUBLE AS firstRecord, bool_or(type = 'OBJECT' OR type = 'ARRAY') AS isNested
      FROM members GROUP BY name ORDER BY min(record::HUGEINT * 1000000000 + place) LIMIT ${limits.columns + 1}`,
    );
  } catch (error) {
    const message = messageOf(error);
    if (!message.startsWith("Invalid Input Error")) throw error;
    if (message.includes("maximum_object_size")) {
      throw refuseFile(
        part,
        "has a record of more than 16 MB. Save the rows as one JSON array, or one to a line.",
      );
    }
    const record = /in record\/value (\d+)/.exec(message)?.[1];
    // DuckDB names the record after the one at fault.
    const where = record
      ? ` near record ${Math.max(1, Number(record) - 1)}`
      : "";
    throw refuseFile(
      part,
      `is not valid JSON${where}. Correct it, or if it is not JSON, set the option "format".`,
    );
  }
}
