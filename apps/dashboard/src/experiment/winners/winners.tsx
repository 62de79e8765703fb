import {
  asLoss,
  hasEnded,
  METRICS,
  metricsFor,
  problemOf,
  scoreFormat,
  type Diagnostics,
  type ModelView,
  type Winner,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Trophy } from "lucide-react";
import { useAddress } from "../../address.js";
import { leadersOf, pathOf, read } from "../../api/queries.js";
import { isMissing } from "../../api/request.js";
import { ModelChoice, ParamList } from "../../ui/model.js";
import { Card } from "../../ui/page.js";
import { Empty, Loaded, Notice } from "../../ui/states.js";
import { capitalized } from "../../format/text.js";
import { Table } from "../../ui/table.js";
import type { Presentation } from "../presentation.js";
import { Curves } from "./curves.js";
import { Downloads } from "./downloads.js";
import { ErrorMap } from "./error-map.js";
import { Features } from "./features.js";
import { PredictedAndActual, Residuals } from "./fit.js";

function meanOf(folds: (number | null)[] = [null]): number | null {
  return folds.includes(null)
    ? null
    : folds.reduce((sum: number, score) => sum + (score ?? 0), 0) /
        folds.length;
}

function Metrics({
  presentation,
  winner,
}: {
  presentation: Presentation;
  winner: Winner;
}) {
  const { classes, metric, verdict } = presentation.experiment;
  const names = metricsFor(problemOf({ classes }).kind);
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

function Details({
  presentation,
  winner,
}: {
  presentation: Presentation;
  winner: Winner;
}) {
  const { modelId } = winner;
  const model = useQuery(read<ModelView>(["fixed"], pathOf("models", modelId)));
  const diagnostics = useQuery(
    read<Diagnostics>(["fixed"], pathOf("models", modelId, "diagnostics")),
  );
  const color = presentation.colorOf(winner.model);
  const { data } = diagnostics;
  return (
    <>
      <div className="columns">
        <Card title="Scores" note={<ParamList params={winner.params} />} flush>
          <Metrics presentation={presentation} winner={winner} />
          {model.data && (
            <details className="card-foot">
              <summary>All parameters</summary>
              <ParamList params={model.data.params} />
            </details>
          )}
        </Card>
        <Loaded query={model}>
          {(found) => <Features model={found} color={color} />}
        </Loaded>
      </div>
      {isMissing(diagnostics.error) ? (
        <Notice tone="info">
          This model was saved without its errors row by row. Clone the
          experiment and run it again to see them.
        </Notice>
      ) : (
        <Loaded query={diagnostics} height={380}>
          {(found) => (
            <div className="columns">
              {found.curves ? (
                <Curves
                  color={color}
                  diagnostics={found}
                  curves={found.curves}
                  metrics={winner.test ?? winner.train}
                />
              ) : (
                <>
                  <PredictedAndActual
                    presentation={presentation}
                    color={color}
                    diagnostics={found}
                  />
                  <Residuals
                    presentation={presentation}
                    color={color}
                    diagnostics={found}
                  />
                </>
              )}
            </div>
          )}
        </Loaded>
      )}
      {data?.sites && data.sites.length > 0 && (
        <ErrorMap presentation={presentation} sites={data.sites} />
      )}
    </>
  );
}

export default function Winners({
  presentation,
}: {
  presentation: Presentation;
}) {
  const { metric, status } = presentation.experiment;
  const [address, change] = useAddress();
  const winners = presentation.experiment.winners.toSorted(
    (a, b) => asLoss(metric, a.cv.mean) - asLoss(metric, b.cv.mean),
  );
  const winner =
    winners.find(({ model }) => model === address.get("model")) ?? winners[0];
  if (!winner) {
    return (
      <div className="card">
        <Empty
          icon={Trophy}
          title={hasEnded(status) ? "There are no winners" : "No winners yet"}
        >
          A model’s best candidate is refitted and saved once all its candidates
          are scored.
        </Empty>
      </div>
    );
  }
  return (
    <>
      <Downloads winner={winner}>
        <ModelChoice
          names={winners.map(({ model }) => model)}
          current={winner.model}
          colorOf={presentation.colorOf}
          onChange={(model) => change({ model })}
        />
      </Downloads>
      <Details presentation={presentation} winner={winner} />
    </>
  );
}
