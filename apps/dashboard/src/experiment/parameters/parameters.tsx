import { counted, hasEnded, type ScoreColumns } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { ChartScatter } from "lucide-react";
import { useMemo, type ReactNode } from "react";
import { useAddress } from "../../address.js";
import { scoresOf } from "../../api/queries.js";
import { Bars } from "../../charts/bars.js";
import { formatPercent } from "../../format/quantities.js";
import { Select } from "../../ui/controls.js";
import { ModelChoice } from "../../ui/model.js";
import { Card } from "../../ui/page.js";
import { Empty, Loaded, Notice } from "../../ui/states.js";
import { capitalized } from "../../format/text.js";
import type { Presentation } from "../presentation.js";
import { axisOf, type Axis } from "./axis.js";
import { HeatMap } from "./heat-map.js";
import { History } from "./history.js";
import { MOST_LINES, Parallel } from "./parallel.js";
import type { Searched } from "./searched.js";
import { Slice } from "./slice.js";

type Scores = ScoreColumns["models"][number];

function Importances({
  presentation,
  model,
}: {
  presentation: Presentation;
  model: string;
}) {
  const { verdict, status } = presentation.experiment;
  const shares =
    verdict?.importances.find((each) => each.model === model)?.params ?? [];
  return (
    <Card
      title="Which parameters matter"
      note="The share of the variation in this model’s scores that each explains."
    >
      {shares.length === 0 ? (
        <Empty
          title={
            hasEnded(status)
              ? "Too few candidates to tell"
              : "Known when the experiment ends"
          }
        />
      ) : (
        <Bars
          label="Parameter importances"
          axis="Share of the variation"
          bars={shares
            .map(({ name, share }) => ({ name, value: share }))
            .sort((a, b) => b.value - a.value)}
          color={presentation.colorOf(model)}
          format={formatPercent}
          tickFormat="%"
        />
      )}
    </Card>
  );
}

/** The most important parameter first. */
function useAxes(presentation: Presentation, scores: Scores): Axis[] {
  const shares = presentation.experiment.verdict?.importances.find(
    ({ model }) => model === scores.model,
  )?.params;
  const grid = presentation.experiment.config.models.find(
    ({ name }) => name === scores.model,
  )?.grid;
  return useMemo(() => {
    const shareOf = (name: string) =>
      shares?.find((each) => each.name === name)?.share ?? 0;
    return Object.entries(scores.params)
      .sort(([a], [b]) => shareOf(b) - shareOf(a))
      .map(([name, values]) => axisOf(name, values, grid?.[name]));
  }, [scores, shares, grid]);
}

function useChosenAxes(axes: Axis[]) {
  const [address, change] = useAddress();
  const pick = (key: string, among = axes) =>
    among.find(({ name }) => name === address.get(key)) ?? among[0];
  const [x, along] = [pick("x"), pick("along")];
  const y = pick(
    "y",
    axes.filter((axis) => axis !== x),
  );
  const chooser = (
    key: string,
    label: string,
    value: string,
    without?: string,
  ) => (
    <Select
      label={label}
      layout="inline"
      value={value}
      options={axes.map(({ name }) => name).filter((name) => name !== without)}
      onChange={(name) => change({ [key]: name })}
    />
  );
  return { x, y, along, chooser };
}

function ParallelCard(props: Searched & { axes: Axis[] }) {
  const { length } = props.scores;
  const sampled =
    length > MOST_LINES
      ? ` It shows ${MOST_LINES} of ${counted(length, "candidate")}: the best, and a spread of the rest.`
      : "";
  return (
    <Card
      title="Parallel coordinates"
      note={`A line for each candidate.${sampled}`}
    >
      <Parallel {...props} />
    </Card>
  );
}

function NothingSearched({ model }: { model: string }) {
  return (
    <div className="card">
      <Empty icon={ChartScatter} title={`${model} searches no parameters`}>
        Give it a grid to see how its score depends on them.
      </Empty>
    </div>
  );
}

function Landscape({
  presentation,
  scores,
  history,
}: {
  presentation: Presentation;
  scores: Scores;
  history: ReactNode;
}) {
  const axes = useAxes(presentation, scores);
  const { x, y, along, chooser } = useChosenAxes(axes);
  const shared = { presentation, model: scores.model, scores: scores.mean };
  if (!x || !along) {
    return (
      <>
        <NothingSearched model={scores.model} />
        {history}
      </>
    );
  }
  return (
    <>
      <div className="columns">
        {y && (
          <Card
            title="Two parameters"
            note="Each cell’s best score. Bluer is better."
            tools={
              <>
                {chooser("x", "Across", x.name)}
                {chooser("y", "Up", y.name, x.name)}
              </>
            }
          >
            <HeatMap {...shared} x={x} y={y} />
          </Card>
        )}
        <Card
          title={`${capitalized(presentation.title)} against one parameter`}
          note={presentation.direction}
          tools={chooser("along", "Parameter", along.name)}
        >
          <Slice {...shared} axis={along} />
        </Card>
      </div>
      {y && <ParallelCard {...shared} axes={axes} />}
      <div className="columns">
        <Importances presentation={presentation} model={scores.model} />
        {history}
      </div>
    </>
  );
}

export default function Parameters({
  presentation,
}: {
  presentation: Presentation;
}) {
  const { id, best, status, config } = presentation.experiment;
  const [address, change] = useAddress();
  const query = useQuery(scoresOf(id));
  return (
    <Loaded query={query} height={420}>
      {({ models }) => {
        const scored = models.filter(({ mean }) => mean.length > 0);
        const searching = scored.filter(
          ({ params }) => Object.keys(params).length > 0,
        );
        const names = scored.map(({ model }) => model);
        const current =
          scored.find(({ model }) => model === address.get("model")) ??
          searching.find(({ model }) => model === best?.model) ??
          searching[0] ??
          scored[0];
        if (!current) {
          return (
            <div className="card">
              <Empty icon={ChartScatter} title="No scores to chart">
                {!hasEnded(status) &&
                  "The charts fill in as candidates finish."}
              </Empty>
            </div>
          );
        }
        return (
          <>
            <ModelChoice
              names={names}
              current={current.model}
              colorOf={presentation.colorOf}
              onChange={(model) =>
                change({ model, x: null, y: null, along: null })
              }
            />
            {config.search.method === "halving" && (
              <Notice tone="info">
                These charts hold only the candidates that got a full fit. The
                leaderboard has the pruned ones too.
              </Notice>
            )}
            <Landscape
              presentation={presentation}
              scores={current}
              history={<History presentation={presentation} models={scored} />}
            />
          </>
        );
      }}
    </Loaded>
  );
}
