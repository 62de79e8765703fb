import {
  counted,
  isWaitingWarning,
  type ExperimentView,
  type PlanView,
} from "@gridfold/spec";
import type { ReactNode } from "react";
import { configText } from "../editor/config-text.js";
import { formatCount } from "../format/quantities.js";
import { Card, Facts } from "../ui/page.js";
import { Notices } from "../ui/states.js";
import { Table } from "../ui/table.js";
import { TrainerList } from "../ui/trainers.js";
import type { Presentation } from "./presentation.js";

function Folds({ folds }: Pick<PlanView, "folds">) {
  const counts = ["Training rows", "Validation rows", "Scored"].map((title) => (
    <th key={title} className="number">
      {title}
    </th>
  ));
  return (
    <Table
      label="Folds"
      head={
        <>
          <th>Fold</th>
          {counts}
        </>
      }
    >
      {folds.map(({ value, trainRows, validationRows, scoredRows }, index) => (
        <tr key={index}>
          <th scope="row">
            {index + 1}{" "}
            {value !== undefined && <span className="muted">({value})</span>}
          </th>
          {[trainRows, validationRows, scoredRows].map((count, column) => (
            <td key={column} className="number">
              {formatCount(count)}
            </td>
          ))}
        </tr>
      ))}
    </Table>
  );
}

function classesText({ classes }: ExperimentView): string | undefined {
  if (classes?.length === 2) {
    return `${classes[1]} is positive, ${classes[0]} is negative`;
  }
  return classes && `${classes.length} in all: ${classes.join(", ")}`;
}

function factsOf(experiment: ExperimentView) {
  const { rows, work, tasks, reused, config, trainers } = experiment;
  const facts: [string, ReactNode][] = [
    ["Target", experiment.target],
    ["Classes", classesText(experiment)],
    ["Row weights", config.weight],
    ["Class weights", config.classWeight],
    ["Threshold", config.threshold?.toString()],
    ["Features", experiment.features.join(", ") || "Position and time only"],
    [
      "Rows",
      `${formatCount(rows.train)} to train and ${formatCount(rows.test)} to test, of ${formatCount(rows.total)}`,
    ],
    [
      "Dropped",
      rows.dropped
        .map(({ count, reason }) => `${counted(count, "row")}: ${reason}`)
        .join("\n"),
    ],
    [
      "Fits",
      `${formatCount(work.fits)}${work.sharedFits < work.fits ? `, shared down to ${formatCount(work.sharedFits)},` : ""} and ${counted(work.refits, "refit")}`,
    ],
    [
      "Tasks",
      `${formatCount(tasks.completed)} of ${formatCount(tasks.total)} completed`,
    ],
    [
      "Reused",
      reused.candidates + reused.winners > 0
        ? `${counted(reused.candidates, "candidate")} and ${counted(reused.winners, "winner")} from earlier experiments`
        : undefined,
    ],
    ["Trainers", trainers && <TrainerList key="list" trainers={trainers} />],
    ["Id", experiment.id],
  ];
  return facts.filter(([, value]) => Boolean(value));
}

export default function Setup({
  presentation: { experiment },
}: {
  presentation: Presentation;
}) {
  const { config } = experiment;
  return (
    <div className="columns">
      <div className="stack">
        <Card title="Data and work">
          <Facts facts={factsOf(experiment)} />
          <Notices
            tone="info"
            messages={experiment.warnings.filter(
              (note) => !isWaitingWarning(note),
            )}
          />
        </Card>
        <Card title="Folds" note={`Method: ${config.validation.method}`} flush>
          <Folds folds={experiment.folds} />
        </Card>
      </div>
      <Card title="Config" note="As it ran, with the defaults filled in.">
        <pre className="code">{configText(config)}</pre>
      </Card>
    </div>
  );
}
