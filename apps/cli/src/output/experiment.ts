import {
  counted,
  listSome,
  METRICS,
  plainDuration,
  plainScoreFormat,
  type CandidateStatus,
  type ExperimentView,
  type LeaderboardItem,
  type PlanView,
  type SeenLogs,
  type WorkCount,
} from "@gridfold/spec";
import { classesText } from "./classes.js";
import { ensembleLines } from "./ensemble.js";
import { failureNotes } from "./failures.js";
import { paramsText } from "./params.js";
import { countColumn, scoreColumn, tableLines, textColumn } from "./table.js";
import {
  labelledLines,
  noteLines,
  printable,
  printBlocks,
  styled,
} from "./terminal.js";
import { trainerLines } from "./trainers.js";
import { pooledLines, winnerLines } from "./winners.js";

const MOST_FEATURES = 30;

const CHOICE_LABELS: Record<string, string> = {
  task: "Task",
  features: "Features",
  derived: "Derived",
  metric: "Metric",
  validation: "Folds",
  models: "Models",
};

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

function targetText({
  target,
  classes,
}: Pick<PlanView, "target" | "classes">): string {
  if (!classes) return target;
  return classes.length > 2
    ? `${target}, with ${classesText(classes)}`
    : `${target}, with ${classes[1]} as positive and ${classes[0]} as negative`;
}

function weightLines(weight?: string, classWeight?: string): string[] {
  const parts = [
    ...(weight === undefined ? [] : [`${weight}, in fitting and scoring`]),
    ...(classWeight ? [`${classWeight} classes, in fitting`] : []),
  ];
  return parts.length > 0 ? [printable(`Weights:   ${parts.join("; ")}`)] : [];
}

function rowLines({ rows, auto }: PlanView): string[] {
  const [train, test, total] = [rows.train, rows.test, rows.total].map(
    (count) => count.toLocaleString("en-US"),
  );
  const tested = auto && rows.test === 0 ? "" : ` and ${test} to test`;
  return [
    `Rows:      ${train} to train${tested}, of ${total}`,
    ...rows.dropped.map(({ count, reason }) =>
      printable(`Dropped:   ${counted(count, "row")}: ${reason}`),
    ),
  ];
}

/** What `models: auto` chose, and why. */
export function autoLines(plan: PlanView, classWeight?: string): string[] {
  return [
    ...(plan.auto?.choices ?? []).flatMap(({ key, text }) =>
      labelledLines(CHOICE_LABELS[key] ?? key, text),
    ),
    ...weightLines(plan.weight, classWeight),
    ...rowLines(plan),
    ...noteLines(plan.warnings),
  ];
}

export function planLines(plan: PlanView, classWeight?: string): string[] {
  const { weight, metric, features, work, warnings } = plan;
  const chosen = plan.auto
    ? autoLines({ ...plan, warnings: [] }, classWeight)
    : [
        printable(`Target:    ${targetText(plan)}`),
        ...weightLines(weight, classWeight),
        `Metric:    ${metric}`,
        printable(
          `Features:  ${listSome(features, MOST_FEATURES) || "none but position and time"}`,
        ),
        ...rowLines(plan),
      ];
  return [
    ...chosen,
    ...trainerLines(plan.trainers),
    `Work:      ${workLine(work)}`,
    ...noteLines(warnings),
  ];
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
    lines.push(
      styled(
        "dim",
        "~ tied: its gap to the best could be chance, or is too small to matter",
      ),
    );
  }
  return [styled("bold", "Leaderboard"), ...lines];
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

export function reuseLines({
  reused: { candidates, winners },
}: ExperimentView): string[] {
  if (candidates + winners === 0) return [];
  const refits = winners > 0 ? ` and ${counted(winners, "refit")}` : "";
  return [
    `Reused:    ${counted(candidates, "candidate")}${refits} of earlier experiments`,
  ];
}

export function headingOf(experiment: ExperimentView): string {
  const { id, name, status, createdAt, finishedAt } = experiment;
  const seconds =
    (Date.parse(finishedAt ?? createdAt) - Date.parse(createdAt)) / 1000;
  return `${styled("bold", printable(name))} (${id}) ${finishedAt ? `${status} in ${plainDuration(seconds)}` : `is ${status}`}`;
}

export function experimentBlocks(
  experiment: ExperimentView,
  items: LeaderboardItem[],
  {
    tally,
    failed,
    seen,
  }: { tally: Tally; failed: LeaderboardItem[]; seen: SeenLogs },
): string[][] {
  // The verdict repeats what the plan found in the rows.
  const notes = experiment.warnings.filter(
    (note) =>
      !experiment.verdict?.warnings.some(({ message }) => message === note),
  );
  const failures = failureNotes(experiment, failed, tally.failed);
  return [
    [
      headingOf(experiment),
      ...planLines(
        { ...experiment, warnings: notes },
        experiment.config.classWeight,
      ),
      ...outcomeLines(experiment.work.candidates, tally),
      ...reuseLines(experiment),
    ],
    [
      ...leaderboardLines(experiment, items, tally),
      ...noteLines([...historyNotes(items), ...failures], seen),
    ],
    winnerLines(experiment),
    pooledLines(experiment),
    ensembleLines(experiment),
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
