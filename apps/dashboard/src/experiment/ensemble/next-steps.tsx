import { EFFORTS, type Effort, type ExperimentView } from "@gridfold/spec";
import { ArrowRight, Download, TrendingUp } from "lucide-react";
import { Link } from "wouter";
import { pathOf } from "../../api/queries.js";
import { API } from "../../api/request.js";
import { useSubmit } from "../../api/use-submit.js";
import { Notice } from "../../ui/states.js";
import { sentConfig } from "../presentation.js";

interface Props {
  experiment: ExperimentView;
}

function GoOn({ experiment, effort }: Props & { effort: Effort }) {
  const { submit, isPending, error } = useSubmit({
    ...sentConfig(experiment),
    effort,
  });
  return (
    <>
      <button
        className="button"
        title="Starts a new experiment with more models. Those that are trained already are reused."
        disabled={isPending}
        onClick={submit}
      >
        <TrendingUp /> Go on at {effort} effort
      </button>
      {error && <Notice tone="error">{error.message}</Notice>}
    </>
  );
}

/** What there is to do with the model. */
export function NextSteps({ experiment }: Props) {
  const { id, bestModelId, auto } = experiment;
  const higher = auto && EFFORTS[EFFORTS.indexOf(auto.effort) + 1];
  return (
    bestModelId && (
      <div className="row next-steps">
        <Link
          className="button primary"
          href={pathOf("experiments", id, "predict")}
        >
          Make predictions <ArrowRight />
        </Link>
        <a
          className="button"
          download
          href={API + pathOf("models", bestModelId, "file")}
        >
          <Download /> Download the model
        </a>
        {higher && <GoOn experiment={experiment} effort={higher} />}
      </div>
    )
  );
}
