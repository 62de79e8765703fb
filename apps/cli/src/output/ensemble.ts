import {
  counted,
  formatBytes,
  METRICS,
  plainScoreFormat,
  type EnsembleMember,
  type ExperimentView,
  type PredictionCost,
} from "@gridfold/spec";
import {
  countColumn,
  scoreColumn,
  tableLines,
  textColumn,
  type TableColumn,
} from "./table.js";
import { printable, styled } from "./terminal.js";

type Weighted = Pick<EnsembleMember, "model" | "type" | "weight">;

function memberColumns(members: Weighted[]): TableColumn[] {
  const cells = members.map(({ weight }) =>
    weight < 0.005 ? "<1%" : `${Math.round(100 * weight)}%`,
  );
  return [
    { title: "Weight", cells, right: true },
    textColumn(
      "Member",
      members.map(({ model }) => model),
    ),
    textColumn(
      "Type",
      members.map(({ type }) => type),
    ),
  ];
}

function costText({ microsecondsPerRow, bytes }: PredictionCost): string {
  return `${Number(microsecondsPerRow.toPrecision(2))} µs a row, in a file of ${formatBytes(bytes)}`;
}

/** An experiment's ensemble: its members, and what it gains and costs beside the best of them. */
export function ensembleLines({
  ensemble,
  metric,
  winners,
}: ExperimentView): string[] {
  if (!ensemble) return [];
  const { members, cost, bestMember, modelId } = ensemble;
  const used = members.filter(({ weight }) => weight > 0);
  const unused = members.length - used.length;
  const title = `CV ${METRICS[metric].title}`;
  const format = plainScoreFormat(bestMember.mean);
  const own = winners.find((winner) => winner.modelId === modelId)?.cv.mean;
  const score = own === undefined ? "" : `${title} ${format(own)}; `;
  return [
    styled("bold", "The ensemble's members"),
    ...tableLines([
      ...memberColumns(used),
      scoreColumn(
        title,
        used.map(({ mean }) => mean),
        bestMember.mean,
      ),
    ]),
    ...(unused > 0
      ? [styled("dim", `${counted(unused, "other model")} got no weight`)]
      : []),
    `Together:  ${score}predicts in ${costText(cost)}`,
    printable(
      `Best one:  ${bestMember.model}, ${title} ${format(bestMember.mean)}; predicts in ${costText(bestMember.cost)}`,
    ),
  ];
}

/** The members of a saved ensemble. */
export function memberLines(members: EnsembleMember[] = []): string[] {
  if (members.length === 0) return [];
  return tableLines([
    ...memberColumns(members),
    countColumn(
      "Fits",
      members.map(({ fits }) => fits),
    ),
  ]);
}
