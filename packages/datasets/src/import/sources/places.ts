import { readBytes, type Part } from "../part.js";
import { sqlString } from "../sql.js";
import { sqlField, type Table } from "../table.js";
import { DWD_GEOGRAPHY, DWD_METADATA, DWD_READINGS } from "./file-names.js";
import { isNamed, type Places, type Source } from "./source.js";

const MOST_COMPANION_BYTES = 256 * 1024;

type Place = Partial<Record<string, string>>;

/** Sets aside the files that only describe readings, and hands each file of readings its own. */
export function pairCompanions(parts: Part[]): Part[] {
  if (!parts.some(({ fileName }) => DWD_READINGS.test(fileName))) return parts;
  const companions = new Map(
    parts.map((part) => [DWD_GEOGRAPHY.exec(part.fileName)?.[1], part]),
  );
  return parts
    .filter(({ fileName }) => !DWD_METADATA.test(fileName))
    .map((part) => {
      const station = DWD_READINGS.exec(part.fileName)?.[1];
      return station ? { ...part, companion: companions.get(station) } : part;
    });
}

/** The station and its position as columns, as far as the file gives them outside its rows. */
export function sqlPlaces(
  table: Table,
  { places: description }: Source,
): { name: string; sql: string }[] {
  if (!description) return [];
  const { pattern, by } = description;
  const places = [...textOf(table, description).matchAll(pattern)].map(
    ({ groups }): Place => ({ ...groups }),
  );
  const names = [
    ...(by ? [] : ["station"]),
    "latitude",
    "longitude",
    "elevation",
  ];
  return names.flatMap((name) => {
    // Of periods that overlap, the later holds.
    const cases = places.toReversed().flatMap((place) => {
      const value = sqlValue(name, place[name]);
      return value ? [`WHEN ${sqlIsAt(place, table, by)} THEN ${value}`] : [];
    });
    return cases.length > 0
      ? [{ name, sql: `CASE ${cases.join(" ")} END` }]
      : [];
  });
}

function textOf({ part, preamble = "" }: Table, places: Places): string {
  switch (places.in) {
    case "preamble":
      return preamble;
    case "file name":
      return part.fileName;
    case "companion":
      return part.companion
        ? readBytes(part.companion, MOST_COMPANION_BYTES).toString("latin1")
        : "";
  }
}

function sqlValue(name: string, text: string | undefined): string | undefined {
  if (!text) return undefined;
  if (name === "station") return sqlString(text.replace("-", ""));
  return Number.isFinite(Number(text)) ? `${Number(text)}::DOUBLE` : undefined;
}

function sqlIsAt(
  { station, from, to = "99999999" }: Place,
  { fields }: Table,
  by: Places["by"],
): string {
  if (!by) return "true";
  const sqlOf = (pattern = "") => {
    const at = fields.findIndex(({ name }) => isNamed(name, pattern));
    return `trim(${sqlField(at)}::VARCHAR)`;
  };
  const isStation = `try_cast(${sqlOf(by.station)} AS DOUBLE) = ${Number(station)}`;
  return from
    ? `${isStation} AND left(replace(${sqlOf(by.date)}, '-', ''), 8) BETWEEN '${from}' AND '${to}'`
    : isStation;
}
