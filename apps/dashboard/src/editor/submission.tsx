import { counted, type PlanView } from "@gridfold/spec";
import { Play } from "lucide-react";
import { useSubmit } from "../api/use-submit.js";
import { formatCount } from "../format/quantities.js";
import { Fault } from "../ui/fault.js";
import { Card, Stat } from "../ui/page.js";
import { Notice, Notices } from "../ui/states.js";
import { remember, type Draft } from "./draft.js";

function Work({ plan: { work, rows, warnings } }: { plan: PlanView }) {
  const dropped = rows.total - rows.used;
  return (
    <>
      <dl className="stats">
        <Stat label="Candidates" value={formatCount(work.candidates)}>
          on {counted(work.folds, "fold")}
        </Stat>
        <Stat label="Fits" value={formatCount(work.fits)}>
          {work.sharedFits < work.fits
            ? `shared down to ${formatCount(work.sharedFits)}`
            : "none shared"}
        </Stat>
        <Stat label="Training rows" value={formatCount(rows.train)}>
          {formatCount(rows.test)} to test
          {dropped > 0 && `, ${formatCount(dropped)} dropped`}
        </Stat>
      </dl>
      <div className="notices">
        <Notices tone="info" messages={warnings} />
      </div>
    </>
  );
}

export function Submission({ draft }: { draft: Draft }) {
  const { value, issues, plan, isChecking } = draft;
  const submission = useSubmit(value, () => remember([]));
  const run = (
    <button
      className="button primary"
      disabled={issues.length > 0 || submission.isPending}
      onClick={submission.submit}
    >
      <Play /> Run experiment
    </button>
  );
  const isBlank = draft.lacksTarget && issues.length === 1;
  const state = isBlank
    ? "Choose a target first."
    : issues.length > 0
      ? `${counted(issues.length, "thing")} to settle first.`
      : isChecking
        ? "Checking…"
        : "Ready to run.";
  return (
    <Card
      title="Work"
      note={
        <span role="status" aria-busy={isChecking}>
          {state}
        </span>
      }
      tools={run}
    >
      {issues.length > 0
        ? !isBlank && (
            <ul className="issues">
              {issues.map(({ field, message }, index) => (
                <li
                  key={index}
                  className={draft.isYaml ? undefined : "verbatim"}
                >
                  {field && <b>{field}</b>} <Fault message={message} />
                </li>
              ))}
            </ul>
          )
        : plan && (
            <div className={`stack close ${isChecking ? "stale" : ""}`}>
              <Work plan={plan} />
            </div>
          )}
      {submission.error && (
        <Notice tone="error">{submission.error.message}</Notice>
      )}
    </Card>
  );
}
