import type { ModelDetails } from "@gridfold/library";
import {
  counted,
  METRICS,
  metricName,
  quote,
  type ColumnReading,
  type ModelView,
} from "@gridfold/spec";
import { numberColumn } from "./number-column.js";
import { tableLines, textColumn } from "./table.js";
import { printable, printBlocks, styled } from "./terminal.js";

const MOST_FIGURES = 25;

export function printModels(models: ModelView[]): void {
  if (models.length === 0) {
    console.log(
      "There are no models. Each experiment saves its winners: see `gridfold run`.",
    );
    return;
  }
  const text = (title: string, cell: (model: ModelView) => string) =>
    textColumn(title, models.map(cell));
  const metricOf = ({ classes }: ModelView) =>
    classes ? "areaUnderROC" : "rmse";
  printBlocks(
    tableLines([
      text("Id", ({ id }) => id),
      text("Name", ({ model }) => model),
      text("Type", ({ type }) => type),
      text("Target", ({ target }) => target),
      numberColumn(
        "Test",
        models.map((model) => model.test?.[metricOf(model)]),
      ),
      text("Metric", (model) => METRICS[metricOf(model)].title),
      text("Experiment", ({ experiment }) => experiment),
      text("Saved (UTC)", ({ createdAt }) =>
        createdAt.slice(0, 16).replace("T", " "),
      ),
    ]),
  );
}

function describeReading({
  dateOrder,
  isCompactDate,
  decimalMark,
  unit,
  missingValues = [],
}: ColumnReading = {}): string {
  const missing = missingValues.map((value) =>
    typeof value === "string" ? quote(value) : value,
  );
  return [
    dateOrder,
    isCompactDate && "dates such as 20240131",
    decimalMark && (decimalMark === "," ? "decimal comma" : "decimal point"),
    unit && `in ${unit}`,
    missing.length > 0 && `missing: ${missing.join(", ")}`,
  ]
    .filter(Boolean)
    .join("; ");
}

function inputLines({ inputs, remembered = [] }: ModelDetails): string[] {
  const readings = inputs.map(({ name }) => {
    const { reading, parts } =
      remembered.find((column) => column.name === name) ?? {};
    return [
      describeReading(reading),
      parts && `or from ${Object.values(parts).join(", ")}`,
    ]
      .filter(Boolean)
      .join("; ");
  });
  return tableLines([
    textColumn(
      "Input",
      inputs.map(({ name }) => name),
    ),
    textColumn(
      "Type",
      inputs.map(({ type }) => type),
    ),
    ...(readings.some(Boolean) ? [textColumn("Read as", readings)] : []),
  ]);
}

function scoreLines({ train, test }: ModelDetails): string[] {
  if (!train) return [];
  const names = metricName.options.filter((name) => train[name] !== undefined);
  return tableLines([
    textColumn(
      "Metric",
      names.map((name) => METRICS[name].title),
    ),
    numberColumn(
      "Train",
      names.map((name) => train[name]),
    ),
    numberColumn(
      "Test",
      names.map((name) => test?.[name]),
    ),
  ]);
}

function figureLines({
  coefficients,
  intercept,
  featureImportances,
  readings = 0,
  sites = 0,
}: ModelDetails): string[] {
  const figures = coefficients ?? featureImportances;
  if (!figures) {
    return [
      `It keeps ${counted(readings, "reading")} at ${counted(sites, "position")}.`,
    ];
  }
  const all = Object.entries(figures).sort(
    ([, a], [, b]) => Math.abs(b) - Math.abs(a),
  );
  const shown = all.slice(0, MOST_FIGURES);
  if (intercept !== undefined) shown.unshift(["(intercept)", intercept]);
  const lines = tableLines([
    textColumn(
      "Feature",
      shown.map(([name]) => name),
    ),
    numberColumn(
      coefficients ? "Coefficient" : "Importance",
      shown.map(([, figure]) => figure),
    ),
  ]);
  return all.length > MOST_FIGURES
    ? [...lines, `These are the largest of ${all.length}. --json has them all.`]
    : lines;
}

export function printModel(details: ModelDetails): void {
  const { id, model, type, target, classes, params, experiment } = details;
  const labels = classes ? `, as ${classes[0]} or ${classes[1]}` : "";
  printBlocks(
    [
      styled(
        "bold",
        printable(
          `${model && model !== type ? `${model} (${type})` : type} predicts ${target}${labels}`,
        ),
      ),
      ...(id ? [printable(`${id}, a winner of ${experiment}`)] : []),
      printable(
        Object.entries(params)
          .map(([name, value]) => `${name}=${value}`)
          .join(" "),
      ),
    ],
    inputLines(details),
    scoreLines(details),
    figureLines(details),
  );
}
