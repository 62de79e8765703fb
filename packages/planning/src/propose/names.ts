import type { ColumnSummary } from "@gridfold/spec";

/** A column's name in lower case, with one space between words: "STATIONS_ID" and "stationsId" give "stations id". */
export function wordsOf(name: string): string {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}#]+/gu, " ")
    .trim();
}

export function namesStation(name: string): boolean {
  return /^(stn|wban|usaf|wmo|(stations?|stn|site) ?(id|no|nr|num|number|nummer|code)|station)$/.test(
    wordsOf(name),
  );
}

/** A weather source that does not name its station still gets standard quantities from the import. */
export function isFromWeatherSource(columns: ColumnSummary[]): boolean {
  return columns.some(({ type, madeFrom }) => type === "number" && madeFrom);
}
