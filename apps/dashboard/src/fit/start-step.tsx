import { EFFORTS, type Effort } from "@gridfold/spec";
import { Play } from "lucide-react";
import { Link } from "wouter";
import { addressOf, useAddress } from "../address.js";
import { useSubmit } from "../api/use-submit.js";
import { capitalized } from "../format/text.js";
import { Notice, Notices, Skeleton } from "../ui/states.js";
import { Choices } from "./choices.js";
import { EFFORT_NOTES } from "./efforts.js";
import { Step } from "./step.js";
import type { FitRequest } from "./use-request.js";

interface Props {
  request: FitRequest;
  mustWait: boolean;
}

function Efforts({ current }: { current: Effort }) {
  const [, change] = useAddress();
  return (
    <fieldset>
      <legend>Effort</legend>
      <div className="options">
        {EFFORTS.map((effort) => (
          <label key={effort} className="option">
            <input
              type="radio"
              name="effort"
              checked={effort === current}
              onChange={() => change({ effort })}
            />
            <b>{capitalized(effort)}</b>
            <span className="note">{EFFORT_NOTES[effort]}</span>
          </label>
        ))}
      </div>
    </fieldset>
  );
}

function Plan({ request: { plan, isChecking } }: { request: FitRequest }) {
  if (!plan?.auto) return isChecking && <Skeleton height={150} />;
  return (
    <section
      className={`stack close ${isChecking ? "stale" : ""}`}
      aria-label="The plan"
      aria-busy={isChecking}
    >
      <h3>The plan</h3>
      <Choices choices={plan.auto.choices} />
      <div className="notices">
        <Notices tone="warning" messages={plan.warnings} />
      </div>
    </section>
  );
}

function Start({ request, mustWait }: Props) {
  const { config, effort, issues, target } = request;
  const { submit, isPending, error } = useSubmit(config);
  const byHand = addressOf("/experiments/new", {
    dataset: config?.dataset,
    target,
  });
  return (
    <>
      <Efforts current={effort} />
      <Notices tone="error" messages={issues.map(({ message }) => message)} />
      {error && issues.length === 0 && (
        <Notice tone="error">{error.message}</Notice>
      )}
      <div className="row spread">
        <button
          className="button primary large"
          disabled={issues.length > 0 || isPending || mustWait}
          onClick={submit}
        >
          <Play /> {isPending ? "Starting…" : "Find the best model"}
        </button>
        <Link className="note" href={byHand}>
          Choose the models yourself
        </Link>
      </div>
      <Plan request={request} />
    </>
  );
}

export function StartStep({ request, mustWait }: Props) {
  const isOpen =
    request.config && request.issues.every(({ field }) => field !== "target");
  return (
    <Step
      number={3}
      title="Train"
      note="Gridfold trains several kinds of model, checks each on rows that it has not seen, and combines the best."
    >
      {isOpen && <Start request={request} mustWait={mustWait} />}
    </Step>
  );
}
