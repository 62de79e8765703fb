import type { LeaderboardItem } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { memo } from "react";
import { Key, Legend } from "../../charts/chart.js";
import { INK, MUTED, NEUTRAL, SURFACE } from "../../charts/colors.js";
import { dots, RowChart, rowHeightOf, spans } from "../../charts/row-chart.js";
import { Card } from "../../ui/page.js";
import { Empty } from "../../ui/states.js";
import { capitalized } from "../../format/text.js";
import type { Presentation } from "../presentation.js";

interface Props {
  presentation: Presentation;
  /** Each entry's best candidate, best first. */
  leaders: (LeaderboardItem & { mean: number })[];
}

/** Folds score much alike, so their dots take turns at these heights within the bar. */
const LANES = [0, -4.5, 4.5];

const slotsOf = ({ presentation, leaders }: Props) =>
  leaders.length + (presentation.experiment.verdict?.baseline ? 1 : 0);

function Scores(props: Props) {
  const { presentation, leaders } = props;
  const baseline = presentation.experiment.verdict?.baseline;
  const scored = leaders.map(({ model, mean, folds }) => ({
    name: model,
    color: presentation.colorOf(model),
    mean,
    folds,
  }));
  if (typeof baseline?.mean === "number") {
    // The space keeps its row apart from an entry of the same name.
    scored.push({
      name: " baseline",
      color: NEUTRAL,
      mean: baseline.mean,
      folds: baseline.folds,
    });
  }
  const rows = scored.map((row) => ({
    ...row,
    figure: presentation.score(row.mean),
    tip: `${row.name.trim()}: ${presentation.score(row.mean)}\nFolds: ${row.folds.map((fold) => presentation.score(fold)).join(", ")}`,
  }));
  const foldsIn = (lane: number) =>
    rows.flatMap(({ name, folds }) =>
      folds
        .filter((_, fold) => fold % LANES.length === lane)
        .map((score) => ({ name, score })),
    );
  const inset = (rowHeightOf(slotsOf(props)) - 16) / 2;
  return (
    <Card
      title={`${capitalized(presentation.title)} by model`}
      note={`Each model’s best candidate. ${presentation.direction}`}
    >
      <RowChart
        label={`Validation ${presentation.title} by model`}
        rows={rows}
        slots={slotsOf(props)}
        axis={presentation.axis}
        marks={[
          Plot.barX(rows, {
            x: "mean",
            y: "name",
            fill: "color",
            insetTop: inset,
            insetBottom: inset,
            rx: 2,
          }),
          Plot.ruleX([baseline?.mean ?? null], {
            stroke: MUTED,
            strokeDasharray: "3 3",
          }),
          LANES.map((dy, lane) =>
            Plot.dot(foldsIn(lane), {
              dy,
              x: "score",
              y: "name",
              r: 2.2,
              fill: INK,
              stroke: SURFACE,
              strokeWidth: 0.7,
            }),
          ),
        ]}
      />
      <Legend>
        <Key shape="bar">Mean</Key>
        <Key shape="dot">Fold</Key>
        {baseline && (
          <Key shape="dash">{capitalized(presentation.baselineName)}</Key>
        )}
      </Legend>
    </Card>
  );
}

function Gaps(props: Props) {
  const { presentation, leaders } = props;
  const rows = leaders.map(({ model, rank, difference, tiedWithBest }) => {
    const gap = rank === 1 ? null : difference;
    const figure = rank === 1 ? "best" : tiedWithBest ? "tied" : "worse";
    return {
      name: model,
      color: presentation.colorOf(model),
      mean: 0,
      low: 0,
      high: 0,
      ...gap,
      figure,
      tip: `${model}: ${figure}${gap ? `\n${presentation.signed(gap.mean)} (${presentation.range(gap, presentation.signed)})` : ""}`,
    };
  });
  return (
    <Card
      title="Is the gap real?"
      note="Tied if its line crosses zero, or the gap is too small to matter."
    >
      {leaders.every(({ rank, difference }) => rank === 1 || !difference) ? (
        <Empty title="One fold cannot tell">
          A gap is judged by how it varies between folds. Validate on several to
          find out.
        </Empty>
      ) : (
        <>
          <RowChart
            label="Each model's difference from the best"
            rows={rows}
            slots={slotsOf(props)}
            axis={`Difference in ${presentation.title} from the best`}
            marks={[
              Plot.ruleX([0], { stroke: MUTED }),
              spans(rows),
              dots(rows, "mean"),
            ]}
          />
          <Legend>
            <Key shape="dot">Difference</Key>
            <Key shape="line">95% interval</Key>
          </Legend>
        </>
      )}
    </Card>
  );
}

function TrainAndTest(props: Props) {
  const { presentation, leaders } = props;
  const { winners, metric, rows: counts, status } = presentation.experiment;
  const hasTest = counts.test > 0;
  const rows = leaders.map(({ model, mean }) => {
    const winner = winners.find((each) => each.model === model);
    const [train, test] = [
      winner?.train[metric],
      hasTest ? winner?.test?.[metric] : winner && mean,
    ];
    const interval = winner?.testInterval;
    return {
      name: model,
      color: presentation.colorOf(model),
      train,
      test,
      low: interval?.low,
      high: interval?.high,
      figure: presentation.score(test),
      tip:
        `${model}\nTrain: ${presentation.score(train)}\n${hasTest ? "Test" : "Validation"}: ` +
        `${presentation.score(test)}${interval ? ` (${presentation.range(interval)})` : ""}`,
    };
  });
  const title = `Train against ${hasTest ? "test" : "validation"}`;
  return (
    <Card
      title={title}
      note={
        hasTest
          ? "The winners, refitted. A wide gap is overfitting."
          : "This experiment keeps no test rows."
      }
    >
      {winners.length === 0 ? (
        <Empty title="No winner is refitted">
          {status === "running" &&
            "Each appears here when all its model’s candidates are scored."}
        </Empty>
      ) : (
        <>
          <RowChart
            label={title}
            rows={rows}
            slots={slotsOf(props)}
            axis={presentation.axis}
            marks={[
              Plot.ruleY(rows, {
                y: "name",
                x1: "train",
                x2: "test",
                stroke: "color",
                strokeDasharray: "1 3",
                strokeWidth: 1.5,
                strokeLinecap: "round",
              }),
              spans(rows),
              Plot.dot(rows, {
                x: "train",
                y: "name",
                r: 4,
                stroke: "color",
                fill: SURFACE,
                strokeWidth: 1.6,
              }),
              dots(rows, "test"),
            ]}
          />
          <Legend>
            <Key shape="ring">Train</Key>
            <Key shape="dot">{hasTest ? "Test" : "Validation"}</Key>
            {rows.some(({ low }) => low !== undefined) && (
              <Key shape="line">95% interval</Key>
            )}
          </Legend>
        </>
      )}
    </Card>
  );
}

export const ModelCharts = memo(function ModelCharts(props: Props) {
  const refitsWinners = props.presentation.experiment.config.models.every(
    ({ params }) => params.foldModels !== true,
  );
  return (
    <div className="columns narrow">
      <Scores {...props} />
      {props.leaders.length > 1 && <Gaps {...props} />}
      {refitsWinners && <TrainAndTest {...props} />}
    </div>
  );
});
