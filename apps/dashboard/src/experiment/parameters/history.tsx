import { asLoss, formatDuration, type ScoreColumns } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart, Legend } from "../../charts/chart.js";
import { MUTED, SURFACE } from "../../charts/colors.js";
import { ModelName } from "../../ui/model.js";
import { Card } from "../../ui/page.js";
import type { Presentation } from "../presentation.js";
import { spaced } from "./axis.js";
import { scoreScale } from "./score-scale.js";
import { recordBreakers } from "./summaries.js";

export const HISTORY_TITLE = "Best score over time";

const MOST_STEPS = 200;

interface Props {
  presentation: Presentation;
  models: ScoreColumns["models"];
  /** Draws one line for the best of all the models, in place of a line for each. */
  asOne?: boolean;
}

interface Step {
  model: string;
  color: string;
  seconds: number;
  score: number;
}

/** Each model's records, in order of time. */
function recordsOf({ presentation, models }: Props): Step[][] {
  return models.map(({ model, mean, seconds }) =>
    // Thinned from the best backwards, so that the last step is always there.
    spaced(recordBreakers(seconds).reverse(), MOST_STEPS)
      .reverse()
      .map((index) => ({
        model,
        color: presentation.colorOf(model),
        seconds: seconds[index] ?? 0,
        score: mean[index] ?? NaN,
      })),
  );
}

function bestOfAll({ experiment: { metric } }: Presentation, steps: Step[]) {
  const ranked = steps.toSorted(
    (a, b) => asLoss(metric, a.score) - asLoss(metric, b.score),
  );
  return recordBreakers(ranked.map(({ seconds }) => seconds))
    .flatMap((index) => ranked[index] ?? [])
    .map((step) => ({ ...step, model: "", color: MUTED }));
}

function Names({ presentation: { experiment, colorOf }, models }: Props) {
  const colors = new Map(
    models.map(({ model, type }) => [
      experiment.auto ? type : model,
      colorOf(model),
    ]),
  );
  return (
    <Legend>
      {[...colors].map(([name, color]) => (
        <ModelName key={name} name={name} color={color} />
      ))}
    </Legend>
  );
}

export function History(props: Props) {
  const { presentation, models, asOne } = props;
  const { title, score: format, direction } = presentation;
  const end = models.reduce(
    (latest, { seconds }) => seconds.reduce((a, b) => Math.max(a, b), latest),
    0,
  );
  const [unit, length] =
    end > 7200 ? ["Hours", 3600] : end > 180 ? ["Minutes", 60] : ["Seconds", 1];
  const series = recordsOf(props);
  const records = series.flat();
  // A little past the last score, so that a record set at the very end has a line too.
  const last = 1.05 * end || 1;
  const lines = (asOne ? [bestOfAll(presentation, records)] : series).flatMap(
    (steps) => [...steps, { ...steps.at(-1), seconds: last }],
  );
  const position = { x: (step: Step) => step.seconds / length, y: "score" };
  const tip = ({ model, score, seconds }: Step) =>
    `${model}: ${format(score)}\nafter ${formatDuration(1000 * seconds)}`;
  const note = asOne
    ? `A dot is a model, and the line is the best so far. ${direction}`
    : "Each model’s best so far. A dot marks a new record.";
  return (
    <Card title={HISTORY_TITLE} note={note}>
      <Chart
        label={`Best ${title} over time: ${models.map(({ model, mean }) => `${model} reached ${format(mean[0])}`).join(", ")}`}
        options={(width) => ({
          height: asOne ? Math.min(360, 0.75 * width) : 240,
          ...scoreScale(
            presentation,
            records.map(({ score }) => score),
          ),
          x: {
            label: `${unit} from the start`,
            domain: [0, last / length],
            ticks: width / 90,
          },
          marks: [
            Plot.line(lines, {
              ...position,
              z: "model",
              stroke: "color",
              curve: "step-after",
              strokeWidth: 2,
            }),
            Plot.dot(records, {
              ...position,
              fill: "color",
              stroke: SURFACE,
              r: asOne ? 5 : 3.5,
              title: tip,
              tip: true,
            }),
          ],
        })}
      />
      <Names {...props} />
    </Card>
  );
}
