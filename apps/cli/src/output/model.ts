import type { ModelDetails } from "@gridfold/library";
import {
  counted,
  DEFAULT_METRICS,
  describeCurve,
  formatValue,
  idOfTrainer,
  METRIC_NAMES,
  METRICS,
  problemOf,
  nameTrainers,
  quote,
  traitsOf,
  type ColumnReading,
  type ModelView,
} from "@gridfold/spec";
import { classesText } from "./classes.js";
import { memberLines } from "./ensemble.js";
import { numberColumn } from "./number-column.js";
import { bandedLines, shortNumber, tableLines, textColumn } from "./table.js";
import { printable, printBlocks, styled } from "./terminal.js";
import { trainerLines } from "./trainers.js";

const MOST_FIGURES = 25;
const MOST_CLASSES = 12;

export function printModels(models: ModelView[]): void {
  if (models.length === 0) {
    console.log(
      "There are no models. Each experiment saves its winners: see `gridfold run`.",
    );
    return;
  }
  const text = (title: string, cell: (model: ModelView) => string) =>
    textColumn(title, models.map(cell));
  const metricOf = (model: ModelView) => DEFAULT_METRICS[problemOf(model).kind];
  printBlocks(
    tableLines([
      text("Id", ({ id }) => id),
      text("Name", ({ model, refittedFrom }) =>
        refittedFrom ? `${model} (all rows)` : model,
      ),
      text("Type", ({ type }) => type),
      ...(models.some(({ trainers }) => trainers)
        ? [
            text("Trainers", ({ trainers = [] }) =>
              trainers.map(idOfTrainer).join(", "),
            ),
          ]
        : []),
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
  const names = METRIC_NAMES.filter((name) => train[name] !== undefined);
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

/** One column of figures by feature. */
interface Figures {
  title: string;
  intercept?: number | undefined;
  byFeature: Record<string, number>;
}

function figuresOf(details: ModelDetails): Figures[] {
  const { byClass, classes, coefficients, intercept, featureImportances } =
    details;
  if (byClass) {
    return byClass.map((each, at) => ({
      title: String(classes?.[at]),
      intercept: each.intercept,
      byFeature: each.coefficients,
    }));
  }
  if (coefficients) {
    return [{ title: "Coefficient", intercept, byFeature: coefficients }];
  }
  return featureImportances
    ? [{ title: "Importance", byFeature: featureImportances }]
    : [];
}

function figureLines(details: ModelDetails): string[] {
  const { readings, sites = 0, byClass } = details;
  const figures = figuresOf(details);
  if (!figures[0]) {
    if (readings === undefined) return [];
    return [
      `It keeps ${counted(readings, "reading")} at ${counted(sites, "position")}.`,
    ];
  }
  const sizeOf = (name: string) =>
    Math.max(...figures.map(({ byFeature }) => Math.abs(byFeature[name] ?? 0)));
  const all = Object.keys(figures[0].byFeature)
    .map((name) => ({ name, size: sizeOf(name) }))
    .sort((a, b) => b.size - a.size);
  const names = all.slice(0, MOST_FIGURES).map(({ name }) => name);
  const hasIntercept = figures[0].intercept !== undefined;
  const columns = figures
    .slice(0, MOST_CLASSES)
    .map(({ title, intercept, byFeature }) =>
      numberColumn(title, [
        ...(hasIntercept ? [intercept] : []),
        ...names.map((name) => byFeature[name]),
      ]),
    );
  const cuts = [
    ...(all.length > MOST_FIGURES ? [`the largest of ${all.length}`] : []),
    ...(figures.length > MOST_CLASSES
      ? [`for the first ${MOST_CLASSES} of ${figures.length} classes`]
      : []),
  ];
  return [
    ...(byClass ? [styled("bold", "Coefficients by class")] : []),
    ...bandedLines(
      [
        textColumn("Feature", hasIntercept ? ["(intercept)", ...names] : names),
        ...columns,
      ],
      1,
    ),
    ...(cuts.length > 0
      ? [`These are ${cuts.join(", ")}. --json has them all.`]
      : []),
  ];
}

export function thresholdLines({ classes, threshold }: ModelDetails): string[] {
  return classes && threshold !== undefined
    ? [
        printable(
          `Threshold: ${classes[1]} is predicted when its probability is above ${shortNumber(threshold)}`,
        ),
      ]
    : [];
}

/** A model from trainers does not predict by itself, as all others do. */
function trainerUseLines({
  id = "ID",
  type,
  trainers,
}: ModelDetails): string[] {
  if (!trainers) return [];
  const inPython =
    "In Python: gridfold.load_model(FILE), if the trainer is an `estimator`";
  return [
    `To predict: gridfold predict ${printable(id)} NEW.csv, with a worker that has ${nameTrainers(trainers)}`,
    ...(traitsOf(type).usesTrainer ? [inPython] : []),
  ];
}

/** Ends an experiment's report with what to do next. */
export function bestModelLines(best: ModelView): string[] {
  const { id, model, refittedFrom } = best;
  const refitted = refittedFrom
    ? ", refitted on all rows after it was scored"
    : "";
  return [
    styled("bold", "The model to use"),
    printable(`${id} (${model}${refitted})`),
    ...thresholdLines(best),
    `To save it: gridfold models download ${id}`,
    ...trainerUseLines(best),
  ];
}

function labelsText({ classes }: ModelDetails): string {
  if (!classes) return "";
  return classes.length > 2
    ? `, as one of ${classesText(classes)}`
    : `, as ${classes[0]} or ${classes[1]}`;
}

function originLines({ id, experiment, refittedFrom }: ModelDetails): string[] {
  if (!id) return [];
  if (!refittedFrom) return [`${id}, a winner of ${experiment}`];
  return [
    `${id}, the best model of ${experiment}, refitted on all rows`,
    `Its scores are those of ${refittedFrom}, which did not learn from the test rows.`,
  ];
}

export function modelBlocks(details: ModelDetails): string[][] {
  const { model, type, target, params, learningCurve } = details;
  const name = model && model !== type ? `${model} (${type})` : type;
  return [
    [
      styled(
        "bold",
        printable(`${name} predicts ${target}${labelsText(details)}`),
      ),
      ...originLines(details).map((line) => printable(line)),
      printable(
        Object.entries(params)
          .map(([key, value]) => `${key}=${formatValue(value)}`)
          .join(" ") || "defaults",
      ),
      ...trainerLines(details.trainers),
      ...(details.logTarget
        ? ["It was fitted to the target's logarithm."]
        : []),
      ...thresholdLines(details),
    ],
    memberLines(details.members),
    inputLines(details),
    scoreLines(details),
    learningCurve ? [printable(describeCurve(learningCurve))] : [],
    figureLines(details),
    trainerUseLines(details),
  ];
}
