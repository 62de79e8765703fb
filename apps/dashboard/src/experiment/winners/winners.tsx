import {
  counted,
  hasEnded,
  traitsOf,
  type Diagnostics,
  type Winner,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Trophy } from "lucide-react";
import { diagnosticsOf, modelById } from "../../api/queries.js";
import { isMissing } from "../../api/request.js";
import { ModelChoice, ModelName, ParamList } from "../../ui/model.js";
import { Card } from "../../ui/page.js";
import { Empty, Loaded, Notice } from "../../ui/states.js";
import { Effects } from "../effects/effects.js";
import type { Presentation } from "../presentation.js";
import { useWinner } from "../use-winner.js";
import { Classes } from "./classes.js";
import { Curves } from "./curves.js";
import { Downloads } from "./downloads.js";
import { ErrorMap } from "./error-map.js";
import { Features } from "./features.js";
import { PredictedAndActual, Residuals } from "./fit.js";
import { LearningCurve } from "./learning-curve.js";
import { Scores } from "./scores.js";
import { TrainerUse } from "./trainer-use.js";

interface Props {
  presentation: Presentation;
  winner: Winner;
}

function Errors({
  presentation,
  winner,
  diagnostics,
  threshold,
}: Props & { diagnostics: Diagnostics; threshold: number | undefined }) {
  const { confusion, perClass, curves } = diagnostics;
  const shared = { color: presentation.colorOf(winner.model), diagnostics };
  // A classifier's sample is never drawn: an old linear model's is not even between 0 and 1.
  if (presentation.problem.kind === "regression") {
    return (
      <div className="columns">
        <PredictedAndActual presentation={presentation} {...shared} />
        <Residuals presentation={presentation} {...shared} />
      </div>
    );
  }
  const isWeighted = presentation.experiment.config.weight !== undefined;
  return (
    <>
      {confusion && perClass ? (
        <Classes
          {...{ diagnostics, confusion, perClass, isWeighted, threshold }}
        />
      ) : (
        <Notice tone="info">
          This model was saved without a confusion matrix. Clone the experiment
          and run it again to see one.
        </Notice>
      )}
      {curves && (
        <div className="columns">
          <Curves
            {...shared}
            curves={curves}
            metrics={
              diagnostics.on === "validation" ? null : winner[diagnostics.on]
            }
          />
        </div>
      )}
    </>
  );
}

function Details({ presentation, winner }: Props) {
  const { modelId } = winner;
  const model = useQuery(modelById(modelId));
  const diagnostics = useQuery(diagnosticsOf(modelId));
  const { data } = diagnostics;
  const color = presentation.colorOf(winner.model);
  const curve = model.data?.learningCurve;
  return (
    <>
      <Card title="Scores" note={<ParamList params={winner.params} />} flush>
        <Scores presentation={presentation} winner={winner} />
        {model.data && !traitsOf(winner.type).usesTrainer && (
          <details className="card-foot">
            <summary>All parameters</summary>
            <ParamList params={model.data.params} />
          </details>
        )}
      </Card>
      {model.data && <TrainerUse model={model.data} />}
      {isMissing(diagnostics.error) ? (
        <Notice tone="info">
          This model was saved without its errors row by row. Clone the
          experiment and run it again to see them.
        </Notice>
      ) : (
        <Loaded query={diagnostics} height={380}>
          {(found) => (
            <Errors
              presentation={presentation}
              winner={winner}
              diagnostics={found}
              threshold={model.data?.threshold}
            />
          )}
        </Loaded>
      )}
      {data && model.data && (
        <Effects
          presentation={presentation}
          model={model.data}
          diagnostics={data}
        />
      )}
      {curve && <LearningCurve curve={curve} color={color} />}
      <Loaded query={model}>
        {(found) => <Features model={found} color={color} />}
      </Loaded>
      {data?.sites && data.sites.length > 0 && (
        <ErrorMap presentation={presentation} sites={data.sites} />
      )}
    </>
  );
}

/** The best model, where it is no winner itself but the refit of one. */
function Refitted({
  presentation,
  modelId,
}: {
  presentation: Presentation;
  modelId: string;
}) {
  const rows = counted(presentation.experiment.rows.used, "row");
  return (
    <Loaded query={useQuery(modelById(modelId))} height={110}>
      {({ model }) => (
        <Card
          title="Refitted on all rows"
          note={`The best winner, fitted again on all ${rows}. None is left to test it on, so its scores are those that ${model} has below.`}
        >
          <Downloads modelId={modelId} isBest>
            <ModelName name={model} color={presentation.colorOf(model)} />
          </Downloads>
        </Card>
      )}
    </Loaded>
  );
}

export default function Winners({
  presentation,
}: {
  presentation: Presentation;
}) {
  const { status, bestModelId } = presentation.experiment;
  const { winners, winner, choose } = useWinner(presentation.experiment);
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
      {bestModelId !== null &&
        winners.every(({ modelId }) => modelId !== bestModelId) && (
          <Refitted presentation={presentation} modelId={bestModelId} />
        )}
      <Downloads
        modelId={winner.modelId}
        isBest={winner.modelId === bestModelId}
      >
        <ModelChoice
          names={winners.map(({ model }) => model)}
          current={winner.model}
          colorOf={presentation.colorOf}
          onChange={choose}
        />
      </Downloads>
      <Details presentation={presentation} winner={winner} />
    </>
  );
}
