import { MS_PER_DAY, MS_PER_HOUR, type TimePart } from "@gridfold/spec";
import { modulo, quotient } from "./arithmetic.js";
import type { Graph } from "./graph.js";

/** The days from 1 January of the year 1 to 1 January 1970. */
const EPOCH_DAY = 719_162;

/** The day on which a year begins, counted from 1970. */
function newYear(graph: Graph, year: string): string {
  const before = graph.subtract(year, 1);
  const [fours, hundreds, fourHundreds] = [4, 100, 400].map((span) =>
    quotient(graph, before, span),
  );
  const leapDays = graph.add(graph.subtract(fours, hundreds), fourHundreds);
  return graph.subtract(
    graph.add(graph.multiply(before, 365), leapDays),
    EPOCH_DAY,
  );
}

function dateOf(graph: Graph, days: string) {
  const count = (condition: string) => graph.cast(condition, "double");
  // A year begins within two days of where years of mean length would put it.
  const latest = graph.add(
    quotient(graph, graph.add(days, EPOCH_DAY + 3), 365.2425),
    1,
  );
  const year = graph.subtract(
    latest,
    count(graph.less(days, newYear(graph, latest))),
  );
  const start = newYear(graph, year);
  const passed = graph.subtract(days, start);

  // If February had 30 days, month m would begin on day floor((367 m - 362) / 12).
  const length = graph.subtract(newYear(graph, graph.add(year, 1)), start);
  const isAfterFebruary = count(
    graph.less(graph.subtract(length, 307), passed),
  );
  const padded = graph.add(
    passed,
    graph.multiply(isAfterFebruary, graph.subtract(367, length)),
  );
  const month = quotient(
    graph,
    graph.add(graph.multiply(padded, 12), 373),
    367,
  );
  const monthStart = quotient(
    graph,
    graph.subtract(graph.multiply(month, 367), 362),
    12,
  );
  return {
    year,
    month,
    day: graph.add(graph.subtract(padded, monthStart), 1),
    dayOfYear: graph.add(passed, 1),
  };
}

export function timePart(graph: Graph, time: string, part: TimePart): string {
  if (part === "hour") {
    return modulo(graph, quotient(graph, time, MS_PER_HOUR), 24);
  }
  if (part === "minute") {
    return modulo(graph, quotient(graph, time, 60_000), 60);
  }
  const days = quotient(graph, time, MS_PER_DAY);
  if (part === "dayOfWeek") {
    return graph.add(modulo(graph, graph.add(days, 3), 7), 1);
  }
  return dateOf(graph, days)[part];
}
