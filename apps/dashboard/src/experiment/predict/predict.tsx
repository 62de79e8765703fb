import { hasEnded } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Sparkles } from "lucide-react";
import { diagnosticsOf, modelById, previewOf } from "../../api/queries.js";
import { ModelChoice } from "../../ui/model.js";
import { Empty, Loaded, Skeleton } from "../../ui/states.js";
import type { Presentation } from "../presentation.js";
import { useWinner } from "../use-winner.js";
import { OneRow } from "./one-row.js";
import { ScoreFile } from "./score-file.js";

const EXAMPLES = 20;
const HEIGHT = 380;

interface Props {
  presentation: Presentation;
}

function WithModel({ presentation, modelId }: Props & { modelId: string }) {
  const query = useQuery(modelById(modelId));
  // The form does without these two if they cannot be had.
  const preview = useQuery(
    previewOf(presentation.experiment.dataset, EXAMPLES),
  );
  const diagnostics = useQuery(diagnosticsOf(modelId));
  if (preview.isPending || diagnostics.isPending) {
    return <Skeleton height={HEIGHT} />;
  }
  const importances = diagnostics.data?.permutationImportance ?? [];
  return (
    <Loaded query={query} height={HEIGHT}>
      {(model) => (
        <>
          <OneRow
            model={model}
            unit={presentation.targetUnit}
            ranking={importances.map(({ column }) => column)}
            examples={preview.data?.rows ?? []}
          />
          <ScoreFile model={model} />
        </>
      )}
    </Loaded>
  );
}

export default function Predict({ presentation }: Props) {
  const { experiment, colorOf } = presentation;
  const { winners, winner, choose } = useWinner(experiment);
  if (!winner) {
    return (
      <div className="card">
        <Empty
          icon={Sparkles}
          title={
            hasEnded(experiment.status) ? "There is no model" : "No model yet"
          }
        >
          Once one is trained, you can type a row here or drop a file of them.
        </Empty>
      </div>
    );
  }
  // The best winner may have been fitted again, on all rows.
  const modelId =
    (winner === winners[0] && experiment.bestModelId) || winner.modelId;
  return (
    <>
      {winners.length > 1 && (
        <ModelChoice
          names={winners.map(({ model }) => model)}
          current={winner.model}
          colorOf={colorOf}
          onChange={choose}
        />
      )}
      <WithModel key={modelId} presentation={presentation} modelId={modelId} />
    </>
  );
}
