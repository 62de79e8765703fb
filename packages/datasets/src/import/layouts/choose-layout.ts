import { Refusal, type StationColumns } from "@gridfold/spec";
import type { Format, ImportContext } from "../context.js";
import { Progress } from "../progress.js";
import { refuseFile, type Part } from "../part.js";
import { readTable } from "../readers/read-table.js";
import { SOURCES } from "../sources/recognize.js";
import type { Source } from "../sources/source.js";
import type { Table } from "../table.js";
import type { Column } from "../unite.js";
import { isdLayout } from "./isd.js";
import type { Layout } from "./layout.js";
import { namLayout } from "./nam.js";
import { plainLayout } from "./plain.js";
import { sourceLayout } from "./source-data.js";
import { stationDataLayout } from "./station-data.js";
import { loadStations, type StationList } from "./station-list.js";
import { withTime } from "./with-time.js";

const FORMAT_WORDS: Partial<Record<Format, string>> = {
  csv: "delimited text",
  json: "JSON",
  parquet: "Parquet",
  xlsx: "an xlsx workbook",
  arff: "ARFF",
  libsvm: "LIBSVM",
  isd: "NOAA ISD",
  smhi: "SMHI readings",
  nam: "a NAM extract",
  ...Object.fromEntries(SOURCES.map(({ format, title }) => [format, title])),
};

/** Formats whose columns are fixed. The others are all tables, and can be mixed, but for two weather sources. */
const FIXED: Format[] = ["isd", "nam", "libsvm"];

/** Decides what kind of dataset the tables make, and loads the stations file if there is one. */
export async function chooseLayout(
  tables: [Table, ...Table[]],
  stationParts: Part[] | undefined,
  context: ImportContext,
): Promise<{ format: Format; layoutOf: (columns: Column[]) => Layout }> {
  const { options } = context;
  const format = commonFormat(tables, options.format);
  const given = Array.isArray(options.columns) ? undefined : options.columns;
  const changesColumns =
    given || stationParts || (options.columns && format === "isd");
  if (FIXED.includes(format) && changesColumns) {
    throw refuseFile(
      tables[0].part,
      `is ${FORMAT_WORDS[format]}, whose columns are fixed. Leave out the stations file and the option "columns".`,
    );
  }
  if (format === "isd") return { format, layoutOf: isdLayout };
  if (format === "nam") {
    if (tables[0].fields.some(({ name }) => name === "temperature_surface")) {
      context.warnings.add(
        "copies",
        "temperature is temperature_surface in °C, and elevation is geopotential_height_surface. When one is the target, leave the other out of `features`.",
      );
    }
    return { format, layoutOf: (columns) => namLayout(columns, options) };
  }
  const stations =
    stationParts && (await readStations(stationParts, given ?? {}, context));
  const stationData = (columns: Column[]) =>
    stationDataLayout(columns, given ?? {}, stations, context);
  const source = tables.find((table) => table.source)?.source;
  if (source) {
    noteTimeZone(tables, source, context);
    return {
      format,
      layoutOf: (columns) =>
        given
          ? sourceLayout(stationData(columns), source, undefined, context)
          : sourceLayout(
              plainLayout(columns, context),
              source,
              stations,
              context,
            ),
    };
  }
  return {
    format,
    layoutOf: (columns) =>
      format === "smhi" || given || stations
        ? stationData(columns)
        : withTime(plainLayout(columns, context), context),
  };
}

function noteTimeZone(
  tables: Table[],
  { title, timeNote }: Source,
  { warnings }: ImportContext,
): void {
  if (!timeNote) return;
  const { text, unless } = timeNote;
  if (tables.every(({ preamble = "" }) => unless?.test(preamble))) return;
  warnings.note(
    "time",
    `The times of ${title} are ${text}, and are not shifted to UTC.`,
  );
}

function commonFormat(
  tables: [Table, ...Table[]],
  wanted: Format | undefined,
): Format {
  const first = tables.find(({ source }) => source) ?? tables[0];
  for (const { format, part, source } of tables) {
    // Any table can be read as SMHI's readings, by its headers.
    if (
      wanted &&
      wanted !== format &&
      (wanted !== "smhi" || FIXED.includes(format))
    ) {
      throw Refusal.at(
        "options.format",
        `${part.name} is not ${FORMAT_WORDS[wanted]}: it looks like ${FORMAT_WORDS[format]}.`,
      );
    }
    if (
      format !== first.format &&
      (source || [format, first.format].some((each) => FIXED.includes(each)))
    ) {
      throw refuseFile(
        part,
        `is ${FORMAT_WORDS[format]}, but ${first.part.name} is ${FORMAT_WORDS[first.format]}. Import them as two datasets.`,
      );
    }
  }
  return (
    wanted ??
    (tables.some(({ format }) => format === "smhi") ? "smhi" : first.format)
  );
}

async function readStations(
  [part, another]: Part[],
  given: StationColumns,
  context: ImportContext,
): Promise<StationList> {
  if (!part || another) {
    throw new Refusal(
      "The stations file is an archive of several files. Upload just one.",
    );
  }
  // The options describe the readings. For the stations they only settle what is in doubt.
  const { encoding, missingValues, keepValues, decimalMark, dateOrder } =
    context.options;
  const own = {
    ...context,
    options: { encoding, missingValues, keepValues },
    expected: undefined,
    keepsEmptyRows: false,
    hints: { decimalMark, dateOrder },
    progress: new Progress(),
  };
  const table = await readTable(part, own);
  if (!table) throw refuseFile(part, "is empty.");
  return loadStations(table, given, own);
}
