import { formatNumber, type Diagnostics, type ModelView } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { useAddress } from "../../address.js";
import { Chart, nameAxis } from "../../charts/chart.js";
import { SURFACE } from "../../charts/colors.js";
import {
  formatPercent,
  tickFormatFor,
  formatTime,
  formatValue,
} from "../../format/quantities.js";
import { Select } from "../../ui/controls.js";
import { Card } from "../../ui/page.js";

type Effect = NonNullable<Diagnostics["partialDependence"]>[number];

/** All the panels share one scale, so that a column of little effect looks flat. */
interface Scale {
  title: string;
  domain: number[];
  format: (value: number) => string;
  tickFormat: string | ((value: number) => string);
}

interface PanelProps {
  column: string;
  isTime: boolean;
  points: { value: Effect["values"][number]; mean: number }[];
  scale: Scale;
  color: string;
}

const HEIGHT = 200;
const FEW_VALUES = 6;

function describe({ column, isTime, points, scale }: PanelProps) {
  const names = points.map(({ value }) => {
    if (value === null) return "(empty)";
    return isTime ? formatTime(String(value)) : formatValue(value);
  });
  const tips = points.map(
    ({ mean }, at) => `${names[at]}: ${scale.format(mean)}`,
  );
  const label = `${scale.title} by ${column}. ${tips.join(", ")}`;
  return { names, tips, label, means: points.map(({ mean }) => mean) };
}

function Curve(props: PanelProps) {
  const { isTime, points, scale, color } = props;
  const { tips, label, means } = describe(props);
  const x = points.map(({ value }) =>
    isTime ? new Date(String(value)) : value,
  );
  const position = { x, y: means };
  const numbers = x.filter((value) => typeof value === "number");
  // A flag or a grade has nothing between its values.
  const isStepped =
    numbers.length <= FEW_VALUES &&
    numbers.every((value, at) => value === Math.round(numbers[0] ?? 0) + at);
  return (
    <Chart
      label={label}
      options={(width) => ({
        height: HEIGHT,
        x: {
          ticks: !isTime && isStepped ? numbers : width / 80,
          tickFormat: isTime ? undefined : tickFormatFor(numbers),
          inset: 4,
        },
        y: {
          label: scale.title,
          domain: scale.domain,
          tickFormat: scale.tickFormat,
          grid: true,
          ticks: 4,
          inset: 6,
        },
        marks: [
          Plot.line(means, { ...position, stroke: color, strokeWidth: 2 }),
          Plot.dot(means, { ...position, r: 2.2, fill: color }),
          Plot.tip(means, Plot.pointerX({ ...position, title: tips })),
        ],
      })}
    />
  );
}

function Levels(props: PanelProps) {
  const { scale, color } = props;
  const { names, tips, label, means } = describe(props);
  // By position, since a category may be spelled as the missing one is.
  const y = [...means.keys()];
  const position = { x: means, y };
  return (
    <Chart
      label={label}
      options={(width) => {
        const { margin, format } = nameAxis(names, width);
        return {
          height: Math.max(HEIGHT, 54 + 15 * names.length),
          marginLeft: margin,
          x: {
            label: scale.title,
            domain: scale.domain,
            tickFormat: scale.tickFormat,
            ticks: (width - margin) / 70,
            inset: 8,
          },
          y: {
            type: "point",
            label: null,
            grid: true,
            domain: y.toSorted((a, b) => (means[b] ?? 0) - (means[a] ?? 0)),
            tickFormat: (at: number) => format(names[at] ?? ""),
          },
          marks: [
            Plot.dot(means, {
              ...position,
              r: 5,
              fill: color,
              stroke: SURFACE,
            }),
            Plot.tip(means, Plot.pointerY({ ...position, title: tips })),
          ],
        };
      }}
    />
  );
}

function scaleOf(means: number[], isProbability: boolean): Scale {
  const [least, most] = [Math.min(...means), Math.max(...means)];
  const spare = least === most ? Math.abs(most) / 20 || 1 : 0;
  const domain = [least - spare, most + spare];
  return isProbability
    ? { domain, title: "Probability", format: formatPercent, tickFormat: "%" }
    : {
        domain,
        title: "Prediction",
        format: (value) => formatNumber(value),
        tickFormat: tickFormatFor(domain),
      };
}

interface Props {
  model: ModelView;
  effects: Effect[];
  color: string;
}

/** Partial dependence: a panel for each of the most important columns. */
export function Dependence({ model, effects, color }: Props) {
  const [address, change] = useAddress();
  const names = model.classes?.map(String) ?? [];
  const hasChoice = names.length > 2;
  const output = hasChoice
    ? Math.max(0, names.indexOf(address.get("class") ?? ""))
    : 0;
  const meansOf = ({ predictions }: Effect) =>
    predictions.map((outputs) => outputs[output] ?? NaN);
  const scale = scaleOf(effects.flatMap(meansOf), names.length > 0);
  const subject = model.classes
    ? `probability that ${model.target} is ${names[hasChoice ? output : 1]}`
    : `predicted ${model.target}`;
  return (
    <Card
      title="How it matters"
      note={`The average ${subject} if every row had this value (partial dependence). It shows what the model learned, which need not be a cause.`}
      tools={
        hasChoice && (
          <Select
            label="Probability of"
            layout="inline"
            value={names[output] ?? ""}
            options={names}
            onChange={(name) => change({ class: name })}
          />
        )
      }
    >
      <div className="panels">
        {effects.map((effect) => {
          const { column, values } = effect;
          const means = meansOf(effect);
          const type = model.inputs.find(({ name }) => name === column)?.type;
          const isTime = type === "time";
          const Panel = isTime || type === "number" ? Curve : Levels;
          const points = values.map((value, at) => ({
            value,
            mean: means[at] ?? NaN,
          }));
          return (
            <div key={column}>
              <h3>{column}</h3>
              <Panel {...{ column, isTime, points, scale, color }} />
            </div>
          );
        })}
      </div>
    </Card>
  );
}
