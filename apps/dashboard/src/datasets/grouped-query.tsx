import {
  counted,
  formatNumber,
  timePart,
  type DatasetView,
  type QueryResult,
} from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import { useAddress } from "../address.js";
import { rowsOf } from "../api/queries.js";
import { Bars } from "../charts/bars.js";
import { Chart } from "../charts/chart.js";
import { NEUTRAL } from "../charts/colors.js";
import { formatValue } from "../format/quantities.js";
import { capitalized } from "../format/text.js";
import { Input, Select } from "../ui/controls.js";
import { Card } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { useSettled } from "../ui/use-settled.js";
import { likeliestMeasure } from "./measures.js";
import { ResultTable } from "./result-table.js";

const MOST_GROUPS = 400;
const MOST_BARS = 30;
const OPERATIONS = [
  "count",
  "mean",
  "median",
  "min",
  "max",
  "sum",
  "std",
  "distinct",
];
const TESTS = Object.entries({
  eq: "=",
  ne: "≠",
  lt: "<",
  lte: "≤",
  gt: ">",
  gte: "≥",
}).map(([value, title]) => ({ value, title }));
const ORDERS = [
  { value: "largest", title: "Largest first" },
  { value: "smallest", title: "Smallest first" },
];

/** A column, or a part of a time. The value is the part and the column, with a colon between them. */
function groupingsOf({ columns }: DatasetView) {
  return columns.flatMap(({ name: column, type }) =>
    (type === "time" ? [...timePart.options, "date"] : [undefined]).map(
      (part) => {
        const title = part ? `${part} of ${column}` : column;
        return {
          value: `${part ?? ""}:${column}`,
          title,
          group: { name: title, column, part },
        };
      },
    ),
  );
}

function ResultChart({
  result: { columns, rows },
  isRanked,
}: {
  result: QueryResult;
  isRanked: boolean;
}) {
  const [group, measure] = columns;
  if (columns.length !== 2 || !group || measure?.type !== "number") return null;
  const points = rows.flatMap(
    ({ [group.name]: key, [measure.name]: value }) => {
      if (typeof value !== "number") return [];
      const name = formatValue(key, 6);
      return [
        {
          x:
            group.type === "time" && typeof key === "string"
              ? new Date(key)
              : key,
          name,
          value,
          tip: `${name}: ${formatNumber(value)}`,
        },
      ];
    },
  );
  const label = capitalized(`${measure.name} by ${group.name}`);
  const isSeries =
    !isRanked &&
    (group.type === "number" || group.type === "time") &&
    points.length > 2;
  return (
    <Card
      title={label}
      note={
        !isSeries &&
        points.length > MOST_BARS &&
        `The first ${MOST_BARS} groups.`
      }
    >
      {isSeries ? (
        <Chart
          label={label}
          options={(width) => ({
            height: 380,
            marginLeft: 66,
            x: {
              label: group.name,
              ticks: width / 90,
              inset: 8,
              tickFormat:
                group.type === "number"
                  ? (value: number) => formatNumber(value)
                  : undefined,
            },
            y: { label: measure.name, grid: true, nice: true, inset: 8 },
            marks: [
              Plot.line(points, {
                x: "x",
                y: "value",
                stroke: "var(--accent)",
                marker: points.length < 40 ? "circle" : undefined,
                title: "tip",
                tip: "x",
              }),
            ],
          })}
        />
      ) : (
        <Bars
          label={label}
          axis={measure.name}
          bars={points.slice(0, MOST_BARS)}
          color={NEUTRAL}
          format={formatNumber}
        />
      )}
    </Card>
  );
}

/** The query, as the address states it or as the dataset suggests. */
function useSettings(dataset: DatasetView) {
  const [address, change] = useAddress();
  const groupings = groupingsOf(dataset);
  const names = dataset.columns.map(({ name }) => name);
  const numbers = dataset.columns
    .filter(({ type }) => type === "number" || type === "boolean")
    .map(({ name }) => name);
  const text = dataset.columns.find(({ type }) => type === "text")?.name;
  const measured = likeliestMeasure(dataset);
  const defaults: Record<string, string | undefined> = {
    by: (
      groupings.find(({ group }) => group.part === "month") ??
      groupings.find(({ title }) => title === text) ??
      groupings[0]
    )?.value,
    op: measured ? "mean" : "count",
    of: measured ?? names[0],
    test: "eq",
  };
  const setting = (key: string) => address.get(key) ?? defaults[key] ?? "";
  const bound = (key: string) => ({
    value: setting(key),
    onChange: (value: string) => change({ [key]: value }),
  });
  return { groupings, names, numbers, setting, bound };
}

function QueryFields({
  groupings,
  names,
  numbers,
  setting,
  bound,
}: ReturnType<typeof useSettings>) {
  const [op, where] = [setting("op"), setting("where")];
  return (
    <div className="card toolbar fields query">
      <Select label="Group by" options={groupings} {...bound("by")} />
      <Select
        label="Then by"
        blank="Nothing"
        options={groupings}
        {...bound("then")}
      />
      <Select label="Compute" options={OPERATIONS} {...bound("op")} />
      {op !== "count" && (
        <Select
          label="Of"
          options={op === "distinct" ? names : numbers}
          {...bound("of")}
        />
      )}
      <Select
        label="Order"
        blank="By group"
        options={ORDERS}
        {...bound("order")}
      />
      <Select
        label="Only rows where"
        blank="Any row"
        options={names}
        {...bound("where")}
      />
      {where && <Select label="Is" options={TESTS} {...bound("test")} />}
      {where && <Input label="Value" {...bound("value")} />}
    </div>
  );
}

export function GroupedQuery({ dataset }: { dataset: DatasetView }) {
  const settings = useSettings(dataset);
  const { groupings, setting } = settings;
  const [op, order, where, value] = [
    setting("op"),
    setting("order"),
    setting("where"),
    useSettled(setting("value")),
  ];
  const groupBy = [...new Set([setting("by"), setting("then")])].flatMap(
    (key) => groupings.find((each) => each.value === key)?.group ?? [],
  );
  const measure =
    op === "count"
      ? { op, name: "row count" }
      : { op, column: setting("of"), name: `${op} of ${setting("of")}` };
  const query = useQuery({
    ...rowsOf(dataset.id, {
      where:
        where && value ? [{ column: where, [setting("test")]: value }] : [],
      groupBy,
      aggregates: [measure],
      orderBy: order
        ? [{ column: measure.name, descending: order === "largest" }]
        : groupBy.map(({ name }) => name),
      limit: MOST_GROUPS,
    }),
    placeholderData: keepPreviousData,
  });
  return (
    <>
      <QueryFields {...settings} />
      <Loaded query={query} height={380}>
        {(result) =>
          result.rows.length === 0 ? (
            <Empty icon={SearchX} title="No row passes the filter" />
          ) : (
            <div
              className={`columns ${query.isPlaceholderData ? "stale" : ""}`}
              aria-busy={query.isPlaceholderData}
            >
              <ResultChart result={result} isRanked={order !== ""} />
              <div className="groups">
                <Card
                  title={`${result.truncated ? "The first " : ""}${counted(result.rows.length, "group")}`}
                  flush
                >
                  <ResultTable label="Groups" result={result} />
                </Card>
              </div>
            </div>
          )
        }
      </Loaded>
    </>
  );
}
