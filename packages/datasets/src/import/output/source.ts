import { SPELLINGS, type Spelling } from "@gridfold/spec";
import type { ImportContext } from "../context.js";
import type { Input } from "../layouts/layout.js";
import type { Part } from "../part.js";
import { SQL_TYPES, selectRows, sqlString } from "../sql.js";
import { sqlField } from "../table.js";
import type { Member } from "../unite.js";
import { sqlClean } from "../values/padding.js";
import { copyToScratch } from "./batches.js";
import { sqlReadParquet } from "./parquet.js";

export function sqlRaw(position: number): string {
  return `raw${position}`;
}

/** Whether the files' own type for an input will do. If not, its values are read as text. */
export function keepsType({ column: { type }, demand }: Input): boolean {
  return (
    type !== undefined &&
    (demand === "any" ||
      demand === type ||
      (demand === "clock or time" && type === "time"))
  );
}

/**
 * One query for the inputs' raw values in all the files, in order. Neighbours that are read
 * alike make one scan. If that leaves several scans, each is first copied to a common form.
 */
export async function sqlSource(
  members: Member[],
  inputs: Input[],
  context: ImportContext,
): Promise<string> {
  const runs: { key: string; first: Member; paths: string[] }[] = [];
  for (const member of members) {
    const key = sqlInputs(member, inputs, []);
    const run = runs.at(-1);
    if (run?.key === key) run.paths.push(member.table.path);
    else runs.push({ key, first: member, paths: [member.table.path] });
  }
  const queries = runs.map(({ first, paths }) =>
    sqlInputs(first, inputs, paths),
  );
  if (queries.length === 1) return queries.join("");

  const copies: string[] = [];
  for (const query of queries) {
    copies.push(await copyToScratch(query, inputs.length, context));
  }
  return `SELECT * FROM ${sqlReadParquet(copies)}`;
}

/** The file and the place in it where an input first has this value. */
export async function locate(
  members: Member[],
  input: Input,
  value: string,
  { connection }: ImportContext,
): Promise<{ part: Part; place: string }> {
  for (const member of members) {
    const { table } = member;
    const [found] = await selectRows<{ row: number }>(
      connection,
      `SELECT (ordinal - 1)::DOUBLE AS row
      FROM (SELECT row_number() OVER () AS ordinal, * FROM (${sqlInputs(member, [input], [table.path])}))
      WHERE ${sqlClean(sqlRaw(0))} = ${sqlString(value)} LIMIT 1`,
    );
    if (found) return { part: table.part, place: table.place(found.row) };
  }
  throw new Error("A surveyed value is in none of the files");
}

function sqlRespelled(text: string, input: Input): string {
  const spelling = spellingOf(input);
  return (spelling ? [...SPELLINGS[spelling]] : []).reduce(
    (inner, [pattern, to]) =>
      `regexp_replace(${inner}, ${sqlString(pattern)}, ${sqlString(to.replace("$", "\\"))})`,
    text,
  );
}

export function spellingOf({ column, demand }: Input): Spelling | undefined {
  return demand === "number" ? column.rules?.spelling : undefined;
}

function sqlInputs(
  { table, positions }: Member,
  inputs: Input[],
  paths: string[],
): string {
  const expressions = inputs.map((input, at) => {
    const position = positions.get(input.column);
    const type = (keepsType(input) && input.column.type) || "text";
    const value =
      position === undefined
        ? `(${table.absentValue ?? "NULL"})`
        : sqlField(position);
    const cast = `${value}::${SQL_TYPES[type]}`;
    // As text, the number 7 is "7" and not "7.0".
    const isNumberAsText =
      type === "text" && table.fields[position ?? -1]?.type === "number";
    const text = isNumberAsText ? `regexp_replace(${cast}, '[.]0$', '')` : cast;
    return `${type === "text" ? sqlRespelled(text, input) : text} AS ${sqlRaw(at)}`;
  });
  return `SELECT ${expressions.join(", ")} FROM (${table.scan(paths)})`;
}
