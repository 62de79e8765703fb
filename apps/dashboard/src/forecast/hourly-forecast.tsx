import {
  counted,
  formatNumber,
  scoreFormat,
  type ForecastItem,
  type Forecasts,
} from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { addressOf } from "../address.js";
import { pathOf } from "../api/queries.js";
import { get, post } from "../api/request.js";
import { Chart, Key, Legend } from "../charts/chart.js";
import { INK, SURFACE } from "../charts/colors.js";
import type { Presentation } from "../experiment/presentation.js";
import { withUnit } from "../format/units.js";
import { ModelName } from "../ui/model.js";
import { Card } from "../ui/page.js";
import { Loaded, Notice, Notices, Skeleton } from "../ui/states.js";
import { Table } from "../ui/table.js";
import { useSettled } from "../ui/use-settled.js";

interface Props {
  presentation: Presentation;
  items: ForecastItem[];
}

type Answer = Forecasts & { ids: string[] };

const HEIGHT = 290;
const POLL_MS = 700;

const clock = (hour: number) => `${String(hour).padStart(2, "0")}:00`;

function Curves({ presentation, items }: Props) {
  const target = withUnit(
    presentation.experiment.target,
    presentation.targetUnit,
  );
  const hours = items[0]?.hours ?? [];
  const points = items.flatMap(({ model, values }) =>
    values.map((value, index) => ({
      model,
      color: presentation.colorOf(model),
      hour: hours[index],
      value,
    })),
  );
  const observed =
    items[0]?.observed.flatMap((value, index) =>
      value === null ? [] : [{ model: "Observed", hour: hours[index], value }],
    ) ?? [];
  const tip = (hour: number) =>
    [
      `${clock(hour)} UTC`,
      ...[...points, ...observed]
        .filter((point) => point.hour === hour)
        .map(({ model, value }) => `${model}: ${formatNumber(value)}`),
    ].join("\n");
  return (
    <>
      <Chart
        label={`Forecast ${target} by hour. The table below has the values.`}
        options={(width) => ({
          height: HEIGHT,
          marginRight: 20,
          marginLeft:
            34 +
            7.5 *
              Math.max(
                3,
                ...points.map(({ value }) => formatNumber(value, 2).length),
              ),
          x: {
            label: "Hour (UTC)",
            domain: [0, 24],
            ticks: hours.filter((hour) => hour % (width > 480 ? 3 : 6) === 0),
            tickFormat: clock,
          },
          y: { label: target, grid: true, ticks: 6, nice: 6, inset: 10 },
          marks: [
            Plot.ruleX(
              hours,
              Plot.pointerX({ x: hours, stroke: "var(--border-strong)" }),
            ),
            Plot.line(points, {
              x: "hour",
              y: "value",
              z: "model",
              stroke: "color",
              strokeWidth: 2,
            }),
            Plot.dot(observed, {
              x: "hour",
              y: "value",
              symbol: "square",
              rotate: 45,
              r: 4.5,
              fill: INK,
              stroke: SURFACE,
            }),
            Plot.tip(hours, Plot.pointerX({ x: hours, title: tip })),
          ],
        })}
      />
      <Legend>
        {items.map(({ model }) => (
          <ModelName
            key={model}
            name={model}
            color={presentation.colorOf(model)}
          />
        ))}
        {observed.length > 0 ? (
          <Key shape="diamond">Observed</Key>
        ) : (
          <span>Nothing was observed here that day.</span>
        )}
      </Legend>
    </>
  );
}

function Values({ items }: Pick<Props, "items">) {
  const [first] = items;
  const format = scoreFormat(
    items.reduce(
      (most, { values }) => Math.max(most, ...values.map(Math.abs)),
      0,
    ),
  );
  return (
    <details>
      <summary>Values</summary>
      <Table
        label="Forecast values"
        head={
          <>
            <th>Hour</th>
            {items.map(({ model }) => (
              <th key={model} className="number">
                {model}
              </th>
            ))}
            <th className="number">Observed</th>
          </>
        }
      >
        {first?.hours.map((hour, index) => (
          <tr key={hour}>
            <th scope="row">{clock(hour)}</th>
            {items.map(({ model, values }) => (
              <td key={model} className="number">
                {format(values[index])}
              </td>
            ))}
            <td className="number">{format(first.observed[index])}</td>
          </tr>
        ))}
      </Table>
    </details>
  );
}

function useForecast(presentation: Presentation, request: object) {
  const { id, winners } = presentation.experiment;
  const wanted = JSON.stringify(request);
  const settled = useSettled(wanted, 300);
  const forecast = useQuery({
    queryKey: ["fixed", id, "forecast", settled, winners.length],
    async queryFn({ client, queryKey, signal }): Promise<Answer> {
      const path = pathOf("experiments", id, "forecasts");
      const ids = client.getQueryData<Answer>(queryKey)?.ids;
      // Asking again would also run what failed again, so the wait is by reading.
      return ids
        ? {
            ids,
            ...(await get<Forecasts>(
              addressOf(path, { forecast: ids }),
              signal,
            )),
          }
        : post<Answer>(addressOf(path, { wait: 2 }), JSON.parse(settled), {
            signal,
          });
    },
    refetchInterval: ({ state }) => (state.data?.pending ? POLL_MS : false),
    placeholderData: keepPreviousData,
  });
  const isStale = forecast.isPlaceholderData || settled !== wanted;
  return { forecast, isStale };
}

export function HourlyForecast({
  presentation,
  title,
  request,
}: {
  presentation: Presentation;
  title: string;
  /** As it was typed: the API says what is wrong with it. */
  request: object;
}) {
  const { forecast, isStale } = useForecast(presentation, request);
  const { pending = 0, items: [first] = [] } = forecast.data ?? {};
  const warnings = [
    ...new Set(forecast.data?.items.flatMap((item) => item.warnings)),
  ].join("\n");
  const learned =
    first &&
    `Learned from ${counted(first.trainRows[0] ?? 0, "earlier reading")}.`;
  const status =
    isStale || forecast.isPending
      ? "Computing…"
      : pending > 0
        ? `Waiting for ${counted(pending, "model")}…`
        : learned;
  return (
    <Card title={title} note={<span role="status">{status}</span>}>
      <Loaded query={forecast} height={HEIGHT + 56}>
        {({ items, failures }) => (
          <div
            className={`stack close ${isStale ? "stale" : ""}`}
            aria-busy={isStale || pending > 0}
          >
            {items.length > 0 && (
              <Curves presentation={presentation} items={items} />
            )}
            {items.length === 0 && pending > 0 && (
              <Skeleton height={HEIGHT + 56} />
            )}
            <div className="notices">
              <Notices
                tone="error"
                messages={failures.map(
                  ({ model, error }) => `${model}: ${error}`,
                )}
              />
              {warnings && <Notice tone="warning">{warnings}</Notice>}
            </div>
            {items.length > 0 && <Values items={items} />}
          </div>
        )}
      </Loaded>
    </Card>
  );
}
