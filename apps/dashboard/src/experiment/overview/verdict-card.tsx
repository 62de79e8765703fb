import {
  counted,
  hasEnded,
  higherIsBetter,
  quote,
  type FleetView,
  type ScoredCandidate,
  type Verdict,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Link } from "wouter";
import { pathOf, read } from "../../api/queries.js";
import { GapBadge } from "../../experiments/outcome.js";
import { formatCount, formatPercent } from "../../format/quantities.js";
import { Message } from "../../ui/message.js";
import { ModelName, ParamList } from "../../ui/model.js";

import { Stat } from "../../ui/page.js";
import { Notice } from "../../ui/states.js";
import { Meter, progressText } from "../../ui/status.js";
import type { Presentation } from "../presentation.js";

function Score({
  presentation,
  value,
}: {
  presentation: Presentation;
  value: number | null | undefined;
}) {
  return (
    <>
      {presentation.score(value)}{" "}
      {presentation.unit && <small>{presentation.unit}</small>}
    </>
  );
}

function BestStats({
  presentation,
  best,
}: {
  presentation: Presentation;
  best: ScoredCandidate;
}) {
  const { id, status, metric, winners, work, rows, bestModelId } =
    presentation.experiment;
  const winner = winners.find(({ model }) => model === best.model);
  return (
    <>
      <Stat
        label={status === "completed" ? "Best model" : "Best so far"}
        value={
          <ModelName
            name={best.model}
            color={presentation.colorOf(best.model)}
          />
        }
      >
        <ParamList params={presentation.searched(best.model, best.params)} />
        {status === "completed" && (
          <div>
            <Link href={pathOf("experiments", id, "winners")}>
              {bestModelId === winner?.modelId
                ? "Use this model"
                : "Use its refit on all rows"}
            </Link>
          </div>
        )}
      </Stat>
      <Stat
        label={`Validation ${presentation.title}`}
        value={<Score presentation={presentation} value={best.mean} />}
      >
        {best.std === null
          ? "On one fold"
          : `± ${presentation.score(best.std)} over ${counted(work.folds, "fold")}`}
      </Stat>
      {winner?.test && (
        <Stat
          label={`Test ${presentation.title}`}
          value={
            <Score presentation={presentation} value={winner.test[metric]} />
          }
        >
          {winner.testInterval
            ? `95%: ${presentation.range(winner.testInterval)}`
            : `On ${counted(rows.test, "row")}`}
        </Stat>
      )}
    </>
  );
}

function CheapestTied({
  presentation,
  verdict: { cheapestTied, tied },
}: {
  presentation: Presentation;
  verdict: Verdict;
}) {
  return (
    cheapestTied && (
      <Stat
        label={`Cheapest of ${formatCount((tied ?? 0) + 1)} tied`}
        value={
          <ModelName
            name={cheapestTied.model}
            color={presentation.colorOf(cheapestTied.model)}
          />
        }
      >
        <ParamList
          params={presentation.searched(
            cheapestTied.model,
            cheapestTied.params,
          )}
        />
        <div>
          {presentation.score(cheapestTied.mean)} at{" "}
          {cheapestTied.relativeCost < 0.001
            ? "under 0.1%"
            : formatPercent(cheapestTied.relativeCost)}{" "}
          of the cost
        </div>
      </Stat>
    )
  );
}

function VerdictStats({
  presentation,
  verdict,
}: {
  presentation: Presentation;
  verdict: Verdict;
}) {
  const { best, runnerUp, baseline } = verdict;
  const isError = !higherIsBetter(presentation.experiment.metric);
  // A difference is the runner-up's score less the best one's. A lead is positive whichever way is better.
  const ends =
    runnerUp?.difference &&
    [runnerUp.difference.low, runnerUp.difference.high].map((end) =>
      isError ? end : -end,
    );
  const gain =
    isError && baseline?.mean ? 1 - best.mean / baseline.mean : undefined;
  return (
    <>
      {runnerUp && (
        <Stat
          label={`Lead over ${runnerUp.model}`}
          value={
            <Score
              presentation={presentation}
              value={Math.abs(runnerUp.mean - best.mean)}
            />
          }
        >
          {ends
            ? `95%: ${presentation.range({ low: Math.min(...ends), high: Math.max(...ends) })}`
            : "One fold gives no interval"}
        </Stat>
      )}
      {typeof baseline?.mean === "number" && (
        <Stat
          label={`Baseline ${presentation.title}`}
          value={<Score presentation={presentation} value={baseline.mean} />}
        >
          {gain === undefined
            ? `By ${presentation.baselineName}`
            : `The best is ${formatPercent(Math.abs(gain))} ${gain < 0 ? "higher" : "lower"}`}
        </Stat>
      )}
      <CheapestTied presentation={presentation} verdict={verdict} />
    </>
  );
}

function Progress({
  presentation: { experiment },
}: {
  presentation: Presentation;
}) {
  const { status, progress, tasks } = experiment;
  const workers = useQuery(read<FleetView>(["workers"], "/workers")).data
    ?.items;
  const isUnserved = workers?.every((worker) => worker.status === "refusing");
  return (
    <>
      <div className="row spread">
        <p className="verdict-sentence">
          {status === "queued"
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

/** Which model, and whether the gap is real. Until that is known, the progress and the best so far. */
export function VerdictCard({ presentation }: { presentation: Presentation }) {
  const { experiment } = presentation;
  const { id, status, error, verdict, best } = experiment;
  const unscored =
    status === "cancelled"
      ? "It was cancelled before any candidate had a score."
      : "No candidate has a score, so there is no winner.";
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
              <p className="verdict-sentence">
                <Message
                  boldNames
                  byLine
                  text={
                    verdict?.summary ??
                    (best
                      ? `${quote(best.model)} has the best ${presentation.title}.`
                      : unscored)
                  }
                />
              </p>
            </>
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
      </section>
    </>
  );
}
