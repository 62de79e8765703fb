import { hasEnded } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { diagnosticsOf, modelById, scoresOf } from "../../api/queries.js";
import { Choices } from "../../fit/choices.js";
import { Card } from "../../ui/page.js";
import { Empty, Loaded } from "../../ui/states.js";
import { Effects } from "../effects/effects.js";
import { History, HISTORY_TITLE } from "../parameters/history.js";
import type { Presentation } from "../presentation.js";
import { PredictedAndActual } from "../winners/fit.js";
import { Cost } from "./cost.js";
import { Members } from "./members.js";

interface Props {
  presentation: Presentation;
}

function Improvement({ presentation }: Props) {
  const { id, status } = presentation.experiment;
  return (
    <Loaded query={useQuery(scoresOf(id))} height={340}>
      {({ models }) => {
        const scored = models.filter(({ mean }) => mean.length > 0);
        if (scored.length > 0) {
          return <History presentation={presentation} models={scored} asOne />;
        }
        return (
          !hasEnded(status) && (
            <Card title={HISTORY_TITLE}>
              <Empty title="The first models are being trained">
                Each appears here once it has a score. You can leave this page
                and come back.
              </Empty>
            </Card>
          )
        );
      }}
    </Loaded>
  );
}

function Learned({ presentation, modelId }: Props & { modelId: string }) {
  const model = useQuery(modelById(modelId));
  const diagnostics = useQuery(diagnosticsOf(modelId));
  return (
    <Loaded query={model} height={380}>
      {(found) => (
        <Loaded query={diagnostics} height={380}>
          {(data) => (
            <Effects
              presentation={presentation}
              model={found}
              diagnostics={data}
            >
              {!found.classes && (
                <PredictedAndActual
                  presentation={presentation}
                  color={presentation.colorOf(found.model)}
                  diagnostics={data}
                />
              )}
            </Effects>
          )}
        </Loaded>
      )}
    </Loaded>
  );
}

/** All below the verdict of an ensemble. It fills in while the experiment runs. */
export default function Findings({ presentation }: Props) {
  const { auto, ensemble, bestModelId } = presentation.experiment;
  const choices = auto && (
    <Card title="What was chosen, and why">
      <Choices choices={auto.choices} />
    </Card>
  );
  return (
    <>
      <div className="columns">
        <Improvement presentation={presentation} />
        {ensemble ? (
          <div className="stack filled">
            <Members {...{ presentation, ensemble }} />
            <Cost {...{ presentation, ensemble }} />
          </div>
        ) : (
          choices
        )}
      </div>
      {bestModelId && (
        <Learned presentation={presentation} modelId={bestModelId} />
      )}
      {ensemble && choices}
    </>
  );
}
