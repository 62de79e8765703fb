import {
  counted,
  type ColumnProfile,
  type DatasetView,
  type Profile,
} from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { memo } from "react";
import { useAddress } from "../address.js";
import { pathOf, read } from "../api/queries.js";
import { Bars } from "../charts/bars.js";
import { Chart } from "../charts/chart.js";
import { NEUTRAL } from "../charts/colors.js";
import {
  formatCompact,
  formatCount,
  formatPercent,
  formatTime,
  formatValue,
} from "../format/quantities.js";
import { Input } from "../ui/controls.js";
import { Card } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { Pager, useCursor } from "../ui/table.js";
import { useSettled } from "../ui/use-settled.js";

const PAGE_SIZE = 24;
const MOST_VALUES = 4;

type Bin = NonNullable<ColumnProfile["histogram"]>[number];

const spell = (value: number | string | null) =>
  typeof value === "string" ? formatTime(value) : formatValue(value);

function Histogram({
  name,
  type,
  bins,
}: {
  name: string;
  type: string;
  bins: Bin[];
}) {
  const edge = (key: "from" | "to") => (bin: Bin) =>
    type === "time" ? new Date(bin[key]) : bin[key];
  const tip = ({ from, to, count }: Bin) =>
    `${spell(from)} to ${spell(to)}\n${counted(count, "row")}`;
  return (
    <Chart
      label={`Histogram of ${name}`}
      options={() => ({
        height: 166,
        marginLeft: 50,
        marginBottom: type === "time" ? 50 : 42,
        x: {
          label: name,
          ticks: 3,
          tickFormat:
            type === "time" ? undefined : (tick: number) => formatValue(tick),
        },
        y: { label: "Rows", grid: true, ticks: 3, tickFormat: formatCompact },
        marks: [
          Plot.rectY(bins, {
            x1: edge("from"),
            x2: edge("to"),
            y: "count",
            fill: NEUTRAL,
            insetLeft: 0.5,
            insetRight: 0.5,
            title: tip,
            tip: true,
          }),
        ],
      })}
    />
  );
}

function Distribution({
  column: { name, type, count, min, max, histogram = [], topValues },
}: {
  column: ColumnProfile;
}) {
  if (count === 0) return <Empty title="No values" />;
  if (topValues) {
    const bars = topValues
      .slice(0, MOST_VALUES)
      .map((each) => ({ name: formatValue(each.value), value: each.count }));
    return (
      <Bars
        label={`The commonest values of ${name}`}
        axis="Rows"
        bars={bars}
        color={NEUTRAL}
        format={formatCount}
        tickFormat={formatCompact}
      />
    );
  }
  return min === max ? (
    <Empty title={`Always ${spell(min)}`} />
  ) : (
    <Histogram name={name} type={type} bins={histogram} />
  );
}

const Column = memo(function Column({ column }: { column: ColumnProfile }) {
  const { name, type, count, missing, min, max, distinct } = column;
  const brief = (value: number | string | null) =>
    type === "time" ? spell(value).slice(0, 10) : spell(value);
  const figures: Record<string, string> = {
    ...(distinct === undefined
      ? { Min: brief(min), Max: brief(max) }
      : { Distinct: formatCount(distinct) }),
    ...(type === "number" && {
      Mean: spell(column.mean),
      SD: spell(column.std),
    }),
    Missing: formatPercent(missing / (count + missing || 1)),
  };
  return (
    <Card title={name} tools={<span className="badge">{type}</span>}>
      <dl className="figures">
        {Object.entries(figures).map(([label, figure]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{figure}</dd>
          </div>
        ))}
      </dl>
      <Distribution column={column} />
    </Card>
  );
});

export function Profiles({ dataset }: { dataset: DatasetView }) {
  const [address, change] = useAddress();
  const search = address.get("search") ?? "";
  const wanted = useSettled(search.trim().toLowerCase());
  const matching = dataset.columns
    .map(({ name }) => name)
    .filter((name) => name.toLowerCase().includes(wanted));
  const start = Number(useCursor()) || 0;
  const names = matching.slice(start, start + PAGE_SIZE);
  const profile = useQuery({
    ...read<Profile>(["fixed"], pathOf("datasets", dataset.id, "profile"), {
      column: names,
    }),
    enabled: names.length > 0,
    placeholderData: keepPreviousData,
  });
  const nextCursor =
    start + PAGE_SIZE < matching.length ? String(start + PAGE_SIZE) : null;
  return (
    <>
      {dataset.columns.length > PAGE_SIZE / 2 && (
        <div className="row">
          <div className="search-box">
            <Input
              label="Search columns"
              layout="hidden"
              type="search"
              placeholder="Search columns"
              value={search}
              onChange={(text) => change({ search: text, after: null })}
            />
          </div>
        </div>
      )}
      {names.length === 0 ? (
        <Empty icon={SearchX} title="No column matches" />
      ) : (
        <Loaded query={profile} height={420}>
          {({ columns }) => (
            <div className="profiles">
              {columns.map((column) => (
                <Column key={column.name} column={column} />
              ))}
            </div>
          )}
        </Loaded>
      )}
      <Pager
        page={{ items: names, nextCursor, total: matching.length }}
        size={PAGE_SIZE}
      />
    </>
  );
}
