import type { ForecastItem, Forecasts } from "@gridfold/spec";
import { countColumn, scoreColumn, tableLines } from "./table.js";
import { noteLines, styled } from "./terminal.js";

function placeText({ latitude, longitude }: ForecastItem): string {
  return `${Math.abs(latitude)} ${latitude < 0 ? "S" : "N"}, ${Math.abs(longitude)} ${longitude < 0 ? "W" : "E"}`;
}

/** One request's answers: a row for each hour, and a column for each winner. */
function forecastTable(first: ForecastItem, items: ForecastItem[]): string[] {
  const typical =
    10 * Math.max(...items.flatMap(({ values }) => values.map(Math.abs)));
  const columns = [
    { title: "Hour", right: true, cells: first.hours.map(String) },
    ...items.flatMap(({ model, values, effectiveReadings }) => [
      scoreColumn(model, values, typical),
      ...(effectiveReadings
        ? [countColumn("(n)", effectiveReadings.map(Math.round))]
        : []),
    ]),
  ];
  if (first.observed.some((value) => value !== null)) {
    columns.push(scoreColumn("Observed", first.observed, typical));
  }

  const notes = [...new Set(items.flatMap((item) => item.warnings))].map(
    (warning) => {
      const models = items
        .filter((item) => item.warnings.includes(warning))
        .map((item) => item.model);
      return models.length === items.length
        ? warning
        : `${models.join(", ")}: ${warning}`;
    },
  );
  return [
    styled(
      "bold",
      `Forecast for ${first.date} at ${placeText(first)}, from readings before ${first.cutoff === "day" ? "that day" : "each hour"}`,
    ),
    ...tableLines(columns),
    ...(items.some((item) => item.effectiveReadings)
      ? [
          styled(
            "dim",
            "(n) the effective number of readings behind a kernel's value",
          ),
        ]
      : []),
    ...noteLines(notes),
  ];
}

export function forecastBlocks({ items, failures }: Forecasts): string[][] {
  const firsts = items.filter(
    (item, index) => item.forecast !== items[index - 1]?.forecast,
  );
  return [
    ...firsts.map((first) =>
      forecastTable(
        first,
        items.filter((item) => item.forecast === first.forecast),
      ),
    ),
    noteLines(
      failures.map(({ model, error }) => `${model} has no forecast. ${error}`),
    ),
  ];
}
