import {
  asLoss,
  counted,
  higherIsBetter,
  type ScoredCandidate,
  type Verdict,
} from "@gridfold/spec";
import { Link } from "wouter";
import { pathOf } from "../../api/queries.js";
import { formatCount, formatPercent } from "../../format/quantities.js";
import { ModelName, ParamList } from "../../ui/model.js";
import { Stat } from "../../ui/page.js";
import { makesEnsemble, type Presentation } from "../presentation.js";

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

function Expected({
  presentation,
  score,
  interval,
}: { presentation: Presentation } & NonNullable<Verdict["expected"]>) {
  return (
    <Stat
      label={`Expected ${presentation.title}`}
      value={<Score presentation={presentation} value={score} />}
    >
      {interval ? `95%: ${presentation.range(interval)}` : "On new rows"}
    </Stat>
  );
}

export function BestStats({
  presentation,
  best,
}: {
  presentation: Presentation;
  best: ScoredCandidate;
}) {
  const {
    id,
    status,
    metric,
    winners,
    work,
    rows,
    bestModelId,
    verdict,
    ensemble,
  } = presentation.experiment;
  const winner = winners.find(({ model }) => model === best.model);
  const members =
    ensemble?.modelId === winner?.modelId &&
    ensemble?.members.filter(({ weight }) => weight > 0);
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
        {members ? (
          `Made of ${counted(members.length, "model")}`
        ) : (
          <ParamList params={presentation.searched(best.model, best.params)} />
        )}
        {status === "completed" && !makesEnsemble(presentation.experiment) && (
          <div>
            <Link href={pathOf("experiments", id, "winners")}>
              {bestModelId === winner?.modelId
                ? "Use this model"
                : "Use its refit on all rows"}
            </Link>
          </div>
        )}
      </Stat>
      {verdict?.expected && (
        <Expected presentation={presentation} {...verdict.expected} />
      )}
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

function Lead({
  presentation,
  verdict: { best, runnerUp },
}: {
  presentation: Presentation;
  verdict: Verdict;
}) {
  if (!runnerUp) return null;
  const { model, mean, difference } = runnerUp;
  const isBehind = asLoss(presentation.experiment.metric, best.mean - mean) > 0;
  // A difference is the runner-up's score less the best one's. The gap is shown as positive.
  const ends =
    difference &&
    [difference.low, difference.high].map((end) =>
      mean < best.mean ? -end : end,
    );
  return (
    <Stat
      label={`${isBehind ? "Behind" : "Lead over"} ${model}`}
      value={
        <Score presentation={presentation} value={Math.abs(mean - best.mean)} />
      }
    >
      {ends
        ? `95%: ${presentation.range({ low: Math.min(...ends), high: Math.max(...ends) })}`
        : "One fold gives no interval"}
    </Stat>
  );
}

export function VerdictStats({
  presentation,
  verdict,
}: {
  presentation: Presentation;
  verdict: Verdict;
}) {
  const { best, baseline } = verdict;
  const isError = !higherIsBetter(presentation.experiment.metric);
  const gain =
    isError && baseline?.mean ? 1 - best.mean / baseline.mean : undefined;
  return (
    <>
      <Lead presentation={presentation} verdict={verdict} />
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
