import { formatDuration, type ScoreColumns } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart, Legend } from "../../charts/chart.js";
import { ModelName } from "../../ui/model.js";
import { Card } from "../../ui/page.js";
import type { Presentation } from "../presentation.js";
import { spaced } from "./axis.js";
import { scoreScale } from "./score-scale.js";
import { recordBreakers } from "./summaries.js";

const MOST_STEPS = 200;

export function History({
  presentation,
  models,
}: {
  presentation: Presentation;
  models: ScoreColumns["models"];
}) {
  const end = models.reduce(
    (latest, { seconds }) => seconds.reduce((a, b) => Math.max(a, b), latest),
    0,
  );
  const [unit, seconds] =
    end > 7200 ? ["Hours", 3600] : end > 180 ? ["Minutes", 60] : ["Seconds", 1];
  const series = models.map(({ model, mean, seconds: times }) =>
    // Thinned from the best backwards, so that the last step is always there.
    spaced(recordBreakers(times).reverse(), MOST_STEPS)
      .reverse()
      .map((index) => ({
        model,
        color: presentation.colorOf(model),
        time: (times[index] ?? 0) / seconds,
        score: mean[index],
        tip: `${model}: ${presentation.score(mean[index])}\nafter ${formatDuration(1000 * (times[index] ?? 0))}`,
      })),
  );
  const records = series.flat();
  // A little past the last score, so that a record set at the very end has a line too.
  const last = (1.05 * end) / seconds || 1;
  const lines = series.flatMap((steps) => [
    ...steps,
    { ...steps.at(-1), time: last },
  ]);
  return (
    <Card
      title="Best score over time"
      note="Each model’s best so far. A dot marks a new record."
    >
      <Chart
        label={`Best ${presentation.title} over time: ${models.map(({ model, mean }) => `${model} reached ${presentation.score(mean[0])}`).join(", ")}`}
        options={(width) => ({
          height: 240,
          ...scoreScale(
            presentation,
            records.map(({ score }) => score ?? 0),
          ),
          x: {
            label: `${unit} from the start`,
            domain: [0, last],
            ticks: width / 90,
          },
          marks: [
            Plot.line(lines, {
              x: "time",
              y: "score",
              z: "model",
              stroke: "color",
              curve: "step-after",
              strokeWidth: 2,
            }),
            Plot.dot(records, {
              x: "time",
              y: "score",
              fill: "color",
              r: 3,
              title: "tip",
              tip: true,
            }),
          ],
        })}
      />
      <Legend>
        {models.map(({ model }) => (
          <ModelName
            key={model}
            name={model}
            color={presentation.colorOf(model)}
          />
        ))}
      </Legend>
    </Card>
  );
}
