import type { HeavyHittersSummary } from "@gridfold/stream/heavy-hitters";
import { counted, METRIC_NAMES, METRICS } from "@gridfold/spec";
import type { Report } from "@gridfold/stream";
import { numberColumn } from "./number-column.js";
import { countColumn, shortNumber, tableLines, textColumn } from "./table.js";

function hitterLines(
  title: string,
  summary: HeavyHittersSummary | undefined,
  top: number,
): string[] {
  if (!summary) return [];
  const { counters, total, error } = summary;
  const items = summary.items.slice(0, top);
  const bound = Math.floor(total / (counters + 1));
  const heading =
    `${title}, in ${counted(total, "record")} with ${counted(counters, "counter")}: ` +
    (error === 0
      ? "counts are exact"
      : `counts are at most ${error} too low (n/(k+1) allows ${bound})`);
  if (items.length === 0) return [heading];
  return [
    heading,
    ...tableLines([
      textColumn(
        "Key",
        items.map(({ key }) => key),
      ),
      countColumn(
        "At least",
        items.map(({ count }) => count),
      ),
      countColumn(
        "At most",
        items.map(({ count }) => count + error),
      ),
    ]),
  ];
}

function decayLines({ decay }: Report): string[] {
  if (!decay || decay.items.length === 0) return [];
  const { rate, keys, forgotten, items } = decay;
  return [
    `Decaying window with c = ${rate}: ${items.length} of ${counted(keys, "key")}${forgotten > 0 ? `, and ${forgotten} forgotten` : ""}`,
    ...tableLines([
      textColumn(
        "Key",
        items.map(({ key }) => key),
      ),
      numberColumn(
        "State",
        items.map(({ state }) => state),
      ),
      numberColumn(
        "Average",
        items.map(({ average }) => average),
      ),
    ]),
  ];
}

function errorLines({ error }: Report): string[] {
  if (!error) return [];
  const figure = (value: number | null | undefined) =>
    typeof value === "number" ? shortNumber(value) : "unknown";
  const { metrics, testMetrics, records } = error;
  return [
    ...METRIC_NAMES.filter((name) => name in metrics).map((name, at) => {
      const { title } = METRICS[name];
      const over = at === 0 ? ` over ${counted(records, "record")}` : "";
      return `Running ${title} ${figure(metrics[name])}${over}; the model's test ${title} is ${figure(testMetrics[name])}`;
    }),
    ...(error.unreadable > 0
      ? [`${counted(error.unreadable, "true value")} could not be read`]
      : []),
  ];
}

export function describeReport(report: Report, top: number): string {
  const { time, records, deadLetters, windows } = report;
  const counts = [
    counted(records, "record"),
    counted(deadLetters, "dead letter"),
  ];
  if (windows !== undefined) counts.push(counted(windows, "window"));
  const blocks = [
    [`== ${time.slice(0, 19)}Z: ${counts.join(", ")}`, ...errorLines(report)],
    hitterLines("Heavy hitters", report.heavyHitters, top),
    hitterLines("Heavy hitters of the last window", report.lastWindow, top),
    decayLines(report),
  ];
  return blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}
