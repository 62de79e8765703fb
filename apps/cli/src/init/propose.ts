import { countDistinct, type StoredDataset } from "@gridfold/datasets";
import { planExperiment } from "@gridfold/scheduler/planning";
import {
  counted,
  findColumn,
  lookUpColumn,
  lookUpTimeColumn,
  parseConfig,
  quote,
  quoteAll,
  Refusal,
  type Plan,
} from "@gridfold/spec";

const SMALL_ROWS = 2000;
const LARGE_ROWS = 500_000;
const LEAST_STATIONS = 10;
const KERNEL_SAMPLE_ROWS = 5000;

/** A config's keys, each with what a newcomer should know about it. */
export type Proposal = [key: string, value: unknown, comment: string][];

function proposeModels(
  rows: number,
  classifies: boolean,
  targetDeviation: number,
) {
  const depths = rows < SMALL_ROWS ? [2, 4, 6] : [4, 6, 9];
  const trees = rows > LARGE_ROWS ? [25, 50, 100] : [50, 100, 200];
  const maxBins = rows < SMALL_ROWS ? 32 : 255;
  // A linear model's penalty is in the target's units.
  const unit = classifies ? 0 : Math.round(Math.log10(targetDeviation || 1));
  const regParam = [
    0,
    ...[-3, -2, -1].map((power) => Number(`1e${power + unit}`)),
  ];
  return [
    {
      type: classifies ? "logistic" : "linear",
      grid: { regParam, elasticNetParam: [0, 1] },
    },
    {
      type: "forest",
      params: { maxBins },
      grid: {
        maxDepth: depths.map((depth) => 2 * depth),
        numTrees: trees.slice(0, 2),
      },
    },
    {
      type: "gbt",
      params: { maxBins },
      grid: { maxDepth: depths, maxIter: trees },
    },
  ];
}

async function proposeValidation(
  dataset: StoredDataset,
  classifies: boolean,
): Promise<[object, string]> {
  const folds = dataset.rows > LARGE_ROWS ? 3 : 5;
  const station = lookUpColumn(dataset.columns, "station");
  const [stations = 0] = await countDistinct(
    dataset,
    station ? [station.name] : [],
  );
  if (station && stations >= LEAST_STATIONS) {
    return [
      { method: "group", column: station.name, folds, testFraction: 0.2 },
      "Whole stations are held out, which tests for new places. `method: time` tests for the future.",
    ];
  }
  const time = lookUpTimeColumn(dataset.columns);
  const advice = time
    ? "The rows have a time. To test for the future instead of on shuffled rows, use `method: time`."
    : "If several rows describe one thing, keep them together: `method: group, column: NAME`.";
  return [
    { method: classifies ? "stratified" : "kfold", folds, testFraction: 0.2 },
    advice,
  ];
}

/** A time itself is no use as a feature, since later rows have later times. Its cycles are. */
function proposeDerived({ columns }: StoredDataset) {
  const time = lookUpTimeColumn(columns);
  if (!time) return [];
  const isDaily = [time.min, time.max].every((end) =>
    String(end).endsWith("T00:00:00.000Z"),
  );
  return (isDaily ? ["year"] : ["year", "day"])
    .flatMap((period) =>
      ["sin", "cos"].map((type) => ({
        name: `${period}_${type}`,
        type,
        column: time.name,
        period,
      })),
    )
    .filter(({ name }) => !lookUpColumn(columns, name));
}

/** Columns that only count the rows: each row has its own number, with none skipped. */
async function findRowIds(dataset: StoredDataset): Promise<string[]> {
  const names = dataset.columns
    .filter(
      ({ name, type, min, max }) =>
        type === "number" &&
        Number.isInteger(min) &&
        Number(max) - Number(min) + 1 === dataset.rows &&
        (min === 0 || min === 1 || /(\b|_)id$|I[dD]$/.test(name)),
    )
    .map(({ name }) => name);
  const distinct = await countDistinct(dataset, names);
  return names.filter((_, at) => distinct[at] === dataset.rows);
}

/** A first config for a dataset. It has been planned, so it is known to run. */
export async function propose(
  dataset: StoredDataset,
  targetName: string,
): Promise<{ keys: Proposal; plan: Plan }> {
  const target = findColumn(dataset.columns, targetName, "--target");
  const [distinct] = await countDistinct(dataset, [target.name]);
  if (target.type === "text" && distinct !== 2) {
    throw Refusal.at(
      "--target",
      `${quote(target.name)} has ${counted(distinct ?? 0, "label")}, and a classification needs exactly two. ` +
        "Choose a column of numbers or of two labels, or make one that tells one label from the rest.",
    );
  }
  const hasLabels =
    target.type !== "number" || (target.min === 0 && target.max === 1);
  const classifies = distinct === 2 && hasLabels;
  const task = classifies ? "classification" : "regression";
  const [validation, advice] = await proposeValidation(dataset, classifies);
  const models: object[] = proposeModels(
    dataset.rows,
    classifies,
    target.std ?? 1,
  );
  const derived = proposeDerived(dataset);
  const planWith = async (keys: object) => {
    const config = parseConfig({
      name: "first",
      dataset: "files",
      target: target.name,
      task,
      derived,
      models,
      ...keys,
    });
    return (await planExperiment(config, dataset)).plan;
  };

  const first = await planWith({ validation });
  const usable = first.features.map(({ name }) => name);
  const counters = await findRowIds(dataset);
  const ids = usable.every((name) => counters.includes(name))
    ? []
    : usable.filter((name) => counters.includes(name));
  const features = usable.filter((name) => !ids.includes(name));
  const positiveLabel = target.type === "text" ? first.classes?.[1] : undefined;
  const { warnings } =
    positiveLabel === undefined
      ? first
      : await planWith({ validation, positiveLabel });
  if (first.position && !classifies) {
    const grid = {
      hDistanceKm: [50, 100, 200],
      hDays: [5, 10, 20],
      hHours: [2, 4],
    };
    models.push({ type: "kernel", params: { history: "all" }, grid });
    if (first.rows.used > 10 * KERNEL_SAMPLE_ROWS) {
      Object.assign(validation, { sampleRows: KERNEL_SAMPLE_ROWS });
    }
  }
  const metrics = classifies
    ? "areaUnderROC, areaUnderPR, logLoss or accuracy"
    : "rmse, mse, mae or r2";
  const keys: Proposal = [
    ["target", target.name, "The column to predict."],
    ["task", task, classifies ? "The target has two labels." : ""],
    [
      "positiveLabel",
      positiveLabel,
      "The label whose probability is predicted.",
    ],
    ["derived", derived, "Where in the year and the day each row lies."],
    [
      "features",
      features,
      [
        "Remove any that would be unknown when you predict.",
        ...warnings,
        ...(ids.length > 0
          ? [`Left out for only counting the rows: ${quoteAll(ids)}.`]
          : []),
      ].join("\n"),
    ],
    [
      "missing",
      "impute",
      "A missing number gets the training median. `drop` leaves its row out instead.",
    ],
    [
      "metric",
      classifies ? "areaUnderROC" : "rmse",
      `What ranks the candidates: ${metrics}.`,
    ],
    ["validation", validation, advice],
    [
      "models",
      models,
      "Every point of each grid is tried. Depths and numbers of trees share fits, so more are cheap.",
    ],
  ];
  return {
    keys: keys.filter(
      ([key, value]) =>
        value !== undefined && (key !== "derived" || derived.length > 0),
    ),
    plan: await planWith({ validation, features }),
  };
}
