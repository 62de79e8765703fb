import {
  counted,
  hasEnded,
  isWaitingWarning,
  quote,
  type ExperimentView,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { fleet, pathOf } from "../../api/queries.js";
import {
  beatsNoBaseline,
  bestOf,
  GapBadge,
} from "../../experiments/outcome.js";
import { formatCount } from "../../format/quantities.js";
import { Message } from "../../ui/message.js";
import { Notice } from "../../ui/states.js";
import { Meter, progressText } from "../../ui/status.js";
import type { Presentation } from "../presentation.js";
import { meaningOf } from "./meaning.js";
import { BestStats, VerdictStats } from "./verdict-stats.js";

function Progress({
  presentation: { experiment },
}: {
  presentation: Presentation;
}) {
  const { status, progress, tasks, warnings } = experiment;
  const workers = useQuery(fleet).data?.items;
  const isUnserved = workers?.every((worker) => worker.status === "refusing");
  return (
    <>
      <div className="row spread">
        <p className="verdict-sentence">
          {status === "queued" || warnings.some(isWaitingWarning)
            ? "Waiting for a worker"
            : progressText(progress)}
        </p>
        <span className="note">
          {formatCount(tasks.completed)} of {counted(tasks.total, "task")} done
        </span>
      </div>
      <Meter label="Progress" fraction={progress.fraction} />
      {isUnserved && (
        <p className="note">
          No <Link href="/workers">worker</Link> is taking tasks. Start one with{" "}
          <code>gridfold worker</code>.
        </p>
      )}
    </>
  );
}

/** What the result means for someone who wants to predict. */
function adviceOn({
  verdict,
  bestModelId,
  status,
  metric,
  target,
}: ExperimentView): string | undefined {
  if (!verdict) return undefined;
  if (bestModelId === null) {
    return status === "completed"
      ? undefined
      : "It stopped before a model was saved. Retry goes on from here.";
  }
  if (beatsNoBaseline(verdict)) {
    return `The models found little in these columns that predicts ${target}.`;
  }
  return verdict.expected && meaningOf(metric, verdict.expected.score, target);
}

function Conclusion({ presentation }: { presentation: Presentation }) {
  const { experiment, title } = presentation;
  const { status, verdict, best } = experiment;
  const unscored =
    status === "cancelled"
      ? "It was cancelled before any candidate had a score."
      : "No candidate has a score, so there is no winner.";
  const summary =
    verdict?.summary ??
    (best ? `${quote(best.model)} has the best ${title}.` : unscored);
  const meaning = adviceOn(experiment);
  const ranking = <Message boldNames byLine text={summary} />;
  // Whoever left the models to `auto` asks how good the result is, more than which model won.
  const [first, second] =
    experiment.auto && meaning ? [meaning, ranking] : [ranking, meaning];
  return (
    <>
      {verdict && (
        <div className="row tight">
          <GapBadge experiment={experiment} />
          {verdict.warnings.length > 0 && (
            <a className="badge caution" href="#warnings">
              {counted(verdict.warnings.length, "warning")}
            </a>
          )}
        </div>
      )}
      <p className="verdict-sentence">{first}</p>
      {second && <p className="verdict-detail">{second}</p>}
    </>
  );
}

/** Which model, and whether the gap is real. Until that is known, the progress and the best so far. */
export function VerdictCard({
  presentation,
  children,
}: {
  presentation: Presentation;
  children?: ReactNode;
}) {
  const { id, status, error, verdict } = presentation.experiment;
  const best = bestOf(presentation.experiment);
  return (
    <>
      {error && status === "failed" && (
        <Notice
          tone="error"
          action={
            <Link
              className="button small"
              href={pathOf("experiments", id, "failures")}
            >
              See the failures
            </Link>
          }
        >
          {error}
        </Notice>
      )}
      <section className="card verdict" aria-label="Verdict">
        <div className="verdict-head">
          {hasEnded(status) ? (
            <Conclusion presentation={presentation} />
          ) : (
            <Progress presentation={presentation} />
          )}
        </div>
        {best && (
          <dl className="stats">
            <BestStats presentation={presentation} best={best} />
            {verdict && (
              <VerdictStats presentation={presentation} verdict={verdict} />
            )}
          </dl>
        )}
        {children}
      </section>
    </>
  );
}
