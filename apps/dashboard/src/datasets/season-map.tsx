import {
  formatNumber,
  lookUpTimeColumn,
  MS_PER_DAY,
  type DatasetView,
  type QueryResult,
} from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { useQuery } from "@tanstack/react-query";
import { CalendarDays } from "lucide-react";
import { chosen, useAddress } from "../address.js";
import { rowsOf } from "../api/queries.js";
import { Chart } from "../charts/chart.js";
import { unitOf, withUnit } from "../format/units.js";
import { Select } from "../ui/controls.js";
import { Card } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { likeliestMeasure } from "./measures.js";

interface Moment {
  day: number;
  hour: number;
  mean: number;
}

/** The day of an ordinary year on which each month starts. */
const MONTH_STARTS = Array.from(
  { length: 12 },
  (_, month) => 1 + Date.UTC(1970, month) / MS_PER_DAY,
);

const monthOf = (day: number) =>
  new Date((day - 1) * MS_PER_DAY).toLocaleString("en-US", {
    month: "short",
    timeZone: "UTC",
  });

function Means({ result, label }: { result: QueryResult; label: string }) {
  const moments = result.rows.map(({ day, hour, mean }): Moment => ({
    day: Number(day),
    hour: Number(hour),
    mean: Number(mean),
  }));
  if (moments.length === 0) {
    return <Empty title="No row has both a time and this value" />;
  }
  // Daily records have no hours to tell apart, so each day is one stripe.
  const isDaily = moments.every(({ hour }) => hour === 0);
  const tip = ({ day, hour, mean }: Moment) =>
    `Day ${day}${isDaily ? "" : `, hour ${hour}`}\n${label}: ${formatNumber(mean)}`;
  const corners = {
    x1: "day",
    x2: ({ day }: Moment) => day + 1,
    y1: "hour",
    y2: ({ hour }: Moment) => (isDaily ? 24 : hour + 1),
  };
  return (
    <Chart
      label={`${label} by day of the year and hour`}
      ramp={label}
      options={(width) => ({
        height: isDaily ? 200 : 400,
        marginLeft: isDaily ? 16 : 48,
        x: {
          label: "Day of the year",
          domain: [1, 367],
          ticks: MONTH_STARTS.filter(
            (_, month) => width > 520 || month % 3 === 0,
          ),
          tickFormat: monthOf,
        },
        y: {
          label: "Hour (UTC)",
          domain: [0, 24],
          ticks: [0, 6, 12, 18, 24],
          ...(isDaily && { axis: null }),
        },
        color: { type: "linear", scheme: "viridis" },
        marks: [
          Plot.frame({ fill: "var(--sunken)" }),
          Plot.rect(moments, {
            ...corners,
            fill: "mean",
            shapeRendering: "crispEdges",
          }),
          Plot.tip(moments, Plot.pointer({ ...corners, title: tip })),
        ],
      })}
    />
  );
}

function Seasons({
  dataset,
  times,
  numbers,
}: {
  dataset: DatasetView;
  times: string[];
  numbers: string[];
}) {
  const [address, change] = useAddress();
  const time =
    chosen(address.get("time"), times) ??
    lookUpTimeColumn(dataset.columns)?.name ??
    times[0] ??
    "";
  const column =
    chosen(address.get("column"), numbers) ?? likeliestMeasure(dataset) ?? "";
  const means = useQuery(
    rowsOf(dataset.id, {
      where: [time, column].map((each) => ({ column: each, missing: false })),
      groupBy: [
        { name: "day", column: time, part: "dayOfYear" },
        { name: "hour", column: time, part: "hour" },
      ],
      aggregates: [{ name: "mean", op: "mean", column }],
    }),
  );
  const tools = (
    <>
      {times.length > 1 && (
        <Select
          label="Time"
          layout="inline"
          value={time}
          options={times}
          onChange={(name) => change({ time: name })}
        />
      )}
      <Select
        label="Mean of"
        layout="inline"
        value={column}
        options={numbers}
        onChange={(name) => change({ column: name })}
      />
    </>
  );
  return (
    <Card
      title="Day of the year by hour"
      note="Over all years and places. Grey has no rows."
      tools={tools}
    >
      <Loaded query={means} height={450}>
        {(result) => (
          <Means
            result={result}
            label={withUnit(`Mean ${column}`, unitOf(dataset, column))}
          />
        )}
      </Loaded>
    </Card>
  );
}

export function SeasonMap({ dataset }: { dataset: DatasetView }) {
  const namesOf = (wanted: string) =>
    dataset.columns
      .filter(({ type }) => type === wanted)
      .map(({ name }) => name);
  const [times, numbers] = [namesOf("time"), namesOf("number")];
  return times.length > 0 && numbers.length > 0 ? (
    <Seasons dataset={dataset} times={times} numbers={numbers} />
  ) : (
    <div className="card">
      <Empty icon={CalendarDays} title="No seasons to show">
        That takes a column of times and a column of numbers.
      </Empty>
    </div>
  );
}
