import {
  asLoss,
  counted,
  listSome,
  METRICS,
  plainDuration,
  plainScoreFormat,
  type CandidateStatus,
  type ExperimentView,
  type LeaderboardItem,
  type Params,
  type PlanView,
  type Winner,
  type WorkCount,
} from "@gridfold/spec";
import {
  countColumn,
  scoreColumn,
  tableLines,
  textColumn,
  type TableColumn,
} from "./table.js";
import { noteLines, printable, printBlocks, styled } from "./terminal.js";

const MOST_FEATURES = 30;
const MOST_REASONS = 5;

export function workLine({
  candidates,
  folds,
  fits,
  sharedFits,
  refits,
  tasks,
}: WorkCount): string {
  const [tried, each] = [
    counted(candidates, "candidate"),
    counted(folds, "fold"),
  ];
  const product =
    candidates * folds === fits
      ? `${tried} x ${each} =`
      : `${tried} on ${each}, over several rounds:`;
  const shared =
    sharedFits < fits
      ? `, shared down to ${sharedFits.toLocaleString("en-US")}`
      : "";
  return `${product} ${counted(fits, "fit")}${shared}; with ${counted(refits, "refit")}, ${counted(tasks, "task")}`;
}

/** How many of the leaderboard's candidates have each status. */
export type Tally = Record<CandidateStatus, number>;

/** What became of the planned candidates, unless all were completed. */
export function outcomeLines(planned: number, tally: Tally): string[] {
  if (tally.completed >= planned) return [];
  const made = Object.values(tally).reduce((sum, count) => sum + count, 0);
  const parts = Object.entries({ ...tally, "not started": planned - made })
    .filter(([, count]) => count > 0)
    .map(([status, count]) => `${count.toLocaleString("en-US")} ${status}`);
  return [
    `Outcome:   of ${counted(planned, "candidate")} planned, ${parts.join(", ")}`,
  ];
}

export function planLines({
  target,
  classes,
  features,
  rows,
  work,
  warnings,
}: PlanView): string[] {
  const [train, test, total] = [rows.train, rows.test, rows.total].map(
    (count) => count.toLocaleString("en-US"),
  );
  return [
    printable(
      `Target:    ${target}${classes ? `, with ${classes[1]} as positive and ${classes[0]} as negative` : ""}`,
    ),
    printable(
      `Features:  ${listSome(features, MOST_FEATURES) || "none but position and time"}`,
    ),
    `Rows:      ${train} to train and ${test} to test, of ${total}`,
    ...rows.dropped.map(({ count, reason }) =>
      printable(`Dropped:   ${counted(count, "row")}: ${reason}`),
    ),
    `Work:      ${workLine(work)}`,
    ...noteLines(warnings),
  ];
}

/** The parameters that set a candidate apart from the others of its entry. */
export function paramsText(
  { config }: ExperimentView,
  model: string,
  params: Params,
): string {
  const searched = Object.keys(
    config.models.find(({ name }) => name === model)?.grid ?? {},
  );
  const keys = searched.length > 0 ? searched : Object.keys(params);
  return keys.map((key) => `${key}=${params[key]}`).join(" ") || "defaults";
}

function leaderboardLines(
  experiment: ExperimentView,
  items: LeaderboardItem[],
  tally: Tally,
): string[] {
  const ranked = items.filter((item) => item.rank !== null);
  const typical = ranked[0]?.mean;
  if (typeof typical !== "number") return [];
  const signed = (gap: number) =>
    `${gap < 0 ? "" : "+"}${plainScoreFormat(typical)(gap)}`;
  const isTied = (item: LeaderboardItem) =>
    item.tiedWithBest === true && item.rank !== 1;
  const lines = tableLines([
    countColumn(
      "Rank",
      ranked.map((item) => item.rank),
    ),
    textColumn(
      "Model",
      ranked.map((item) => item.model),
    ),
    scoreColumn(
      `CV ${METRICS[experiment.metric].title}`,
      ranked.map((item) => item.mean),
      typical,
    ),
    scoreColumn(
      "Std",
      ranked.map((item) => item.std),
      typical,
    ),
    textColumn(
      "From the best (95%)",
      ranked.map(({ rank, difference }) =>
        rank !== 1 && difference
          ? `${signed(difference.low)} to ${signed(difference.high)}`
          : "",
      ),
    ),
    textColumn(
      "",
      ranked.map((item) => (isTied(item) ? "~" : "")),
    ),
    textColumn(
      "Parameters",
      ranked.map((item) => paramsText(experiment, item.model, item.params)),
    ),
  ]);
  const hidden = tally.completed - ranked.length;
  if (hidden > 0) {
    lines.push(
      styled(
        "dim",
        `and ${hidden.toLocaleString("en-US")} more: see --top and --json`,
      ),
    );
  }
  if (ranked.some(isTied)) {
    lines.push(styled("dim", "~ these folds cannot tell it from the best"));
  }
  return [styled("bold", "Leaderboard"), ...lines];
}

function intervalColumn(winners: Winner[], typical: number): TableColumn[] {
  if (!winners.some(({ testInterval }) => testInterval)) return [];
  const format = plainScoreFormat(typical);
  const cells = winners.map(({ testInterval: range }) =>
    range ? `${format(range.low)} to ${format(range.high)}` : "-",
  );
  return [textColumn("95% interval", cells)];
}

function winnerLines(experiment: ExperimentView): string[] {
  const { metric } = experiment;

  const winners = experiment.winners.toSorted((a, b) =>
    asLoss(metric, a.cv.mean - b.cv.mean),
  );
  if (!winners[0]) return [];
  const typical = winners[0].cv.mean;
  const title = METRICS[metric].title;
  const lines = tableLines([
    textColumn(
      "Model",
      winners.map((winner) => winner.model),
    ),
    scoreColumn(
      `CV ${title}`,
      winners.map((winner) => winner.cv.mean),
      typical,
    ),
    scoreColumn(
      `Train ${title}`,
      winners.map((winner) => winner.train[metric]),
      typical,
    ),
    scoreColumn(
      `Test ${title}`,
      winners.map((winner) => winner.test?.[metric]),
      typical,
    ),
    ...intervalColumn(winners, typical),
    textColumn(
      "Model id",
      winners.map((winner) => winner.modelId),
    ),
    textColumn(
      "Parameters",
      winners.map(({ model, params }) => paramsText(experiment, model, params)),
    ),
  ]);
  return [
    styled("bold", "Best of each model, refitted on all training rows"),
    ...lines,
  ];
}

function pooledLines({
  metric,
  classes,
  folds,
  winners,
}: ExperimentView): string[] {
  const sorted = winners.toSorted((a, b) =>
    asLoss(metric, a.cv.mean - b.cv.mean),
  );
  if (folds.length < 2 || sorted.length === 0) return [];
  const names = classes
    ? (["logLoss", "accuracy"] as const)
    : (["rmse", "mae", "r2"] as const);
  const columns = names.map((name) => {
    const scores = sorted.map(({ pooled }) => pooled?.[name]);
    return scoreColumn(`Pooled ${METRICS[name].title}`, scores, scores[0] ?? 1);
  });
  return [
    styled("bold", "The same, scored on the rows of all folds together"),
    ...tableLines([
      textColumn(
        "Model",
        sorted.map(({ model }) => model),
      ),
      ...columns,
    ]),
  ];
}

function historyNotes(items: LeaderboardItem[]): string[] {
  const rows = items.reduce(
    (most, { rowsWithoutHistory = [] }) =>
      Math.max(
        most,
        rowsWithoutHistory.reduce<number>(
          (sum, count) => sum + (count ?? 0),
          0,
        ),
      ),
    0,
  );
  return rows > 0
    ? [
        `For ${counted(rows, "validation row")} with no earlier reading, kernels gave the training mean.`,
      ]
    : [];
}

function reuseLines({
  reused: { candidates, winners },
}: ExperimentView): string[] {
  if (candidates + winners === 0) return [];
  return [
    `Reused:    ${counted(candidates, "candidate")} and ${counted(winners, "refit")} of earlier experiments`,
  ];
}

export function experimentBlocks(
  experiment: ExperimentView,
  items: LeaderboardItem[],
  tally: Tally,
): string[][] {
  const { id, name, status, createdAt, finishedAt } = experiment;
  const seconds =
    (Date.parse(finishedAt ?? createdAt) - Date.parse(createdAt)) / 1000;
  const heading = `${styled("bold", printable(name))} (${id}) ${finishedAt ? `${status} in ${plainDuration(seconds)}` : `is ${status}`}`;
  // The verdict repeats what the plan found in the rows.
  const notes = experiment.warnings.filter(
    (note) =>
      !experiment.verdict?.warnings.some(({ message }) => message === note),
  );
  const failures = items
    .filter((item) => item.status === "failed")
    .slice(0, MOST_REASONS)
    .map(
      ({ model, params, error }) =>
        `${model} ${paramsText(experiment, model, params)} is not ranked. ${error}`,
    );
  return [
    [
      heading,
      ...planLines({ ...experiment, warnings: notes }),
      ...outcomeLines(experiment.work.candidates, tally),
      ...reuseLines(experiment),
    ],
    [
      ...leaderboardLines(experiment, items, tally),
      ...noteLines([...historyNotes(items), ...failures]),
    ],
    winnerLines(experiment),
    pooledLines(experiment),
  ];
}

export function printExperiments(experiments: ExperimentView[]): void {
  const column = (
    title: string,
    cellOf: (experiment: ExperimentView) => string,
  ) => textColumn(title, experiments.map(cellOf));
  const lines = tableLines([
    column("Id", ({ id }) => id),
    column("Name", ({ name }) => name),
    column("Status", ({ status }) => status),
    column("Tasks", ({ tasks }) => `${tasks.completed} of ${tasks.total}`),
    column("Created", ({ createdAt }) => `${createdAt.slice(0, 16)}Z`),
  ]);
  printBlocks(experiments.length > 0 ? lines : ["There are no experiments."]);
}
