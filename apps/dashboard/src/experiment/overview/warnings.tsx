import {
  counted,
  isWaitingWarning,
  SeenLogs,
  splitLog,
  type ExperimentView,
  type VerdictWarning,
} from "@gridfold/spec";
import { Fragment } from "react";
import { Fault } from "../../ui/fault.js";
import { Notice, Notices } from "../../ui/states.js";
import { useAction } from "../actions.js";

const TITLES: Record<VerdictWarning["code"], string> = {
  "leaking-feature": "Possible leak",
  "copied-rows": "Copied rows",
  "fill-value": "Possible fill value",
  "no-better-than-baseline": "No better than the baseline",
  "shuffled-folds": "Scores may flatter",
  "tiny-folds": "Tiny folds",
  "not-converged": "Not converged",
  "failed-candidates": "Failed candidates",
  "all-coefficients-zero": "All coefficients are zero",
  overfit: "Overfitting",
  "edge-of-grid": "Edge of the grid",
};

/** One notice for each kind of warning, gravest first. */
export function Warnings({ experiment }: { experiment: ExperimentView }) {
  const { id, verdict, reused, work } = experiment;
  const notes = experiment.warnings.filter(
    (note) =>
      !isWaitingWarning(note) &&
      !verdict?.warnings.some(({ message }) => message === note),
  );
  const action = useAction(id);
  const seen = new SeenLogs();
  // The experiment's own error is above, with its log.
  seen.isNew(experiment.error);
  const widen = verdict?.widenedConfig && (
    <button
      className="button small"
      disabled={action.isPending}
      onClick={() => action.mutate("widen")}
    >
      Run with a wider grid
    </button>
  );
  return (
    <div className="notices" id="warnings">
      {Object.entries(TITLES).map(([code, title]) => {
        const messages =
          verdict?.warnings
            .filter((each) => each.code === code)
            .map(({ message }) => message) ?? [];
        return (
          messages.length > 0 && (
            <Notice
              key={code}
              tone="warning"
              title={title}
              action={code === "edge-of-grid" && widen}
            >
              {messages.map((message, at) => (
                <Fragment key={at}>
                  {at > 0 && !splitLog(messages[at - 1] ?? "").log && "\n"}
                  <Fault
                    boldNames
                    message={message}
                    isOpen={seen.isNew(message)}
                  />
                </Fragment>
              ))}
            </Notice>
          )
        );
      })}
      {action.error && <Notice tone="error">{action.error.message}</Notice>}
      {reused.candidates > 0 && (
        <Notice tone="info" title="Reused">
          {reused.candidates.toLocaleString("en-US")} of{" "}
          {counted(work.candidates, "candidate")}
          {reused.winners > 0 &&
            ` and ${counted(reused.winners, "winner")}`}{" "}
          came from earlier experiments.
        </Notice>
      )}
      <Notices tone="info" messages={notes} />
    </div>
  );
}
