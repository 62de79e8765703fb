import { sqlString } from "../sql.js";
import { sqlField, type Field, type Table } from "../table.js";
import { sqlPlaces } from "./places.js";
import { isNamed, type Source } from "./source.js";

/** Gives a table's fields the rules of its source, and adds what the file says of its stations elsewhere. */
export function asSource(table: Table, source: Source): Table {
  const { mend, fields } = table;
  const places = sqlPlaces(table, source);
  const added = places.map(
    ({ sql }, at) => `, ${sql} AS ${sqlField(fields.length + at)}`,
  );
  const ruled = fields.map((field) => withRules(field, source));
  // Downloads that were joined end to end repeat their header, which shows where a value should be.
  const at = ruled.findIndex(
    ({ type, rules }) => !type && rules?.type && rules.type !== "text",
  );
  const name = fields[at]?.name;
  const filter = name
    ? `WHERE trim(${sqlField(at)}) IS DISTINCT FROM ${sqlString(name)}`
    : "";
  return {
    ...table,
    source,
    format: source.format,
    fields: [
      ...ruled,
      ...places.map(({ name }): Field => {
        const type = name === "station" ? "text" : "number";
        return { name, type, rules: { type, missing: [] } };
      }),
    ],
    scan: (paths) =>
      `SELECT *${added.join("")} FROM (${table.scan(paths)}) ${filter}`,
    mend: mend && (async () => asSource(await mend(), source)),
  };
}

function withRules(field: Field, { columns, missing = [] }: Source): Field {
  if (!field.name) return field;
  const rule = columns.find(({ name }) => isNamed(field.name, name));
  const { type, spelling, isFlag, missing: own = [] } = rule ?? {};
  const rules = { type, spelling, isFlag, missing: [...missing, ...own] };
  return { ...field, name: rule?.rename ?? field.name, rules };
}
