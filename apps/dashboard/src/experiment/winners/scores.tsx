import {
  METRIC_NAMES,
  METRICS,
  metricsFor,
  scoreFormat,
  type Winner,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { leadersOf } from "../../api/queries.js";
import { capitalized } from "../../format/text.js";
import { Table } from "../../ui/table.js";
import type { Presentation } from "../presentation.js";

function meanOf(folds: (number | null)[] = [null]): number | null {
  return folds.includes(null)
    ? null
    : folds.reduce((sum: number, score) => sum + (score ?? 0), 0) /
        folds.length;
}

interface Props {
  presentation: Presentation;
  winner: Winner;
}

/** Above this, a relative error only says that some targets are zero. */
const LARGEST_RELATIVE = 1e6;

/** Those that mean something for this target. A model of an earlier version has fewer. */
function metricsOf({ presentation: { experiment, problem }, winner }: Props) {
  const meant = metricsFor(problem.kind).filter((name) => {
    const score = winner.train[name];
    return (
      score !== null &&
      !(METRICS[name].dividesByTarget && (score ?? 0) > LARGEST_RELATIVE)
    );
  });
  return METRIC_NAMES.filter(
    (name) =>
      (name === experiment.metric || meant.includes(name)) &&
      name in winner.train,
  );
}

export function Scores({ presentation, winner }: Props) {
  const { metric, verdict } = presentation.experiment;
  const names = metricsOf({ presentation, winner });
  const byFold = useQuery(leadersOf(presentation.experiment)).data?.find(
    ({ model }) => model === winner.model,
  )?.metrics;
  const validation = Object.fromEntries(
    names.map((name) => [
      name,
      name === metric ? winner.cv.mean : meanOf(byFold?.[name]),
    ]),
  );
  const pooled: Partial<Winner["train"]> | null =
    winner.cv.folds.length > 1 ? winner.pooled : null;
  const rows = [
    ["Train", winner.train],
    ["Validation", validation],
    ["Pooled folds", pooled],
    ["Test", winner.test],
    ["Baseline on test", verdict?.baseline?.test],
  ] as const;
  return (
    <Table
      label="Scores"
      head={
        <>
          <th>Scored on</th>
          {names.map((name) => (
            <th key={name} className="number">
              {capitalized(METRICS[name].title)}
            </th>
          ))}
        </>
      }
    >
      {rows.map(
        ([title, scores]) =>
          scores && (
            <tr key={title}>
              <th scope="row">
                {title}
                {title === "Test" && winner.testInterval && (
                  <div className="note">
                    {presentation.title}, 95%:{" "}
                    {presentation.range(winner.testInterval)}
                  </div>
                )}
              </th>
              {names.map((name) => (
                <td key={name} className="number">
                  {scoreFormat(validation[name] ?? winner.train[name] ?? 1)(
                    scores[name],
                  )}
                </td>
              ))}
            </tr>
          ),
      )}
    </Table>
  );
}
