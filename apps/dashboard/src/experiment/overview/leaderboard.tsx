import {
  CANDIDATE_STATUSES,
  counted,
  formatValue,
  type ExperimentView,
} from "@gridfold/spec";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ArrowDown, ArrowUp, SearchX, X } from "lucide-react";
import { useAddress, type Settings } from "../../address.js";
import { leaderboardOf } from "../../api/queries.js";
import { Check, Select, toggled } from "../../ui/controls.js";
import { Card } from "../../ui/page.js";
import { Empty, Loaded } from "../../ui/states.js";
import { capitalized } from "../../format/text.js";
import { Pager, Table, useCursor } from "../../ui/table.js";
import type { Presentation } from "../presentation.js";
import { LeaderboardRow } from "./leaderboard-row.js";

const PAGE_SIZE = 25;
const MOST_FOLD_COLUMNS = 5;
const MOST_FILTER_VALUES = 60;

/** Any change to what is listed goes back to the first page. */
function useListing(): ReturnType<typeof useAddress> {
  const [address, change] = useAddress();
  return [
    address,
    (settings: Settings) => change({ ...settings, after: null }),
  ];
}

function Sorter({
  by,
  title,
  className,
}: {
  by: string;
  title: string;
  className?: string;
}) {
  const [address, change] = useListing();
  const isCurrent = (address.get("sort") ?? "rank") === by;
  const isDescending = address.get("order") === "desc";
  return (
    <th
      className={className}
      aria-sort={
        isCurrent ? (isDescending ? "descending" : "ascending") : undefined
      }
    >
      <button
        className="sorter"
        onClick={() =>
          change({
            sort: by,
            order: isCurrent && !isDescending ? "desc" : null,
          })
        }
      >
        {title}
        {isCurrent && (isDescending ? <ArrowDown /> : <ArrowUp />)}
      </button>
    </th>
  );
}

/** NAME=VALUE for each value that the grids list. */
function paramFilters(entries: ExperimentView["config"]["models"]): string[] {
  const pairs = entries.flatMap(({ grid }) =>
    Object.entries(grid).flatMap(([name, values]) =>
      Array.isArray(values)
        ? values
            .slice(0, MOST_FILTER_VALUES)
            .map((value) => `${name}=${formatValue(value)}`)
        : [],
    ),
  );
  return [...new Set(pairs)].sort((a, b) =>
    a.localeCompare(b, "en", { numeric: true }),
  );
}

function Filters({ models }: { models: ExperimentView["config"]["models"] }) {
  const [address, change] = useListing();
  const model = address.get("model") ?? "";
  const params = address.getAll("param");
  const offered = paramFilters(
    models.filter(({ name }) => !model || name === model),
  ).filter((pair) => !params.includes(pair));
  const nameIn = (pair: string) => pair.split("=")[0];
  return (
    <>
      {params.map((pair) => (
        <button
          key={pair}
          className="toggle"
          aria-pressed
          aria-label={`Filter ${pair}`}
          onClick={() => change({ param: toggled(params, pair, false) })}
        >
          {pair} <X />
        </button>
      ))}
      <Check
        checked={address.has("tied")}
        onChange={(isOn) => change({ tied: isOn || null })}
      >
        Tied with the best
      </Check>
      <Select
        label="Model"
        layout="hidden"
        blank="All models"
        value={model}
        options={models.map(({ name }) => name)}
        onChange={(name) =>
          change({ model: name, param: null, sort: null, order: null })
        }
      />
      {offered.length > 0 && (
        <Select
          label="Parameter"
          layout="hidden"
          blank="Any parameters"
          value=""
          options={offered}
          onChange={(pair) =>
            change({
              param: [
                ...params.filter((each) => nameIn(each) !== nameIn(pair)),
                pair,
              ],
            })
          }
        />
      )}
      <Select
        label="Status"
        layout="hidden"
        blank="Any status"
        value={address.get("status") ?? ""}
        options={CANDIDATE_STATUSES.map((value) => ({
          value,
          title: capitalized(value),
        }))}
        onChange={(status) => change({ status })}
      />
    </>
  );
}

/** The page of the leaderboard that the address asks for. */
export function useBoardQuery(id: string) {
  const [address] = useListing();
  const settings = Object.fromEntries(
    ["model", "status", "tied", "param", "sort", "order"].map((key) => [
      key,
      address.getAll(key),
    ]),
  );
  return leaderboardOf(id, {
    ...settings,
    cursor: useCursor(),
    limit: PAGE_SIZE,
    timings: true,
  });
}

function Headings({
  presentation,
  paramColumns,
  foldColumns,
}: {
  presentation: Presentation;
  paramColumns: string[];
  foldColumns: number;
}) {
  const { work } = presentation.experiment;
  return (
    <>
      <Sorter by="rank" title="Rank" className="snug" />
      <Sorter by="model" title="Model" />
      {paramColumns.map((name) => (
        <Sorter
          key={name}
          by={`params.${name}`}
          title={name}
          className="number roomy"
        />
      ))}
      {paramColumns.length === 0 && <th className="roomy">Parameters</th>}
      <th className="number">{capitalized(presentation.title)}</th>
      {work.folds > 1 && (
        <Sorter by="std" title="± SD" className="number roomy" />
      )}
      <th>Gap to the best</th>
      {Array.from({ length: foldColumns }, (_, fold) => (
        <th key={fold} className="number roomy">
          Fold {fold + 1}
        </th>
      ))}
      {work.folds > MOST_FOLD_COLUMNS && <th className="roomy">Folds</th>}
      <Sorter by="fitMs" title="Fit time" className="number roomy" />
    </>
  );
}

export function Leaderboard({ presentation }: { presentation: Presentation }) {
  const { id, config, work } = presentation.experiment;
  const [address, change] = useListing();
  const board = useQuery({
    ...useBoardQuery(id),
    placeholderData: keepPreviousData,
  });
  // With one entry in view, each of its parameters gets a column that sorts.
  const entries = config.models.filter(
    ({ name }) => name === (address.get("model") ?? name),
  );
  const paramColumns =
    entries.length === 1 ? Object.keys(entries[0]?.grid ?? {}) : [];
  const foldColumns =
    work.folds > 1 && work.folds <= MOST_FOLD_COLUMNS ? work.folds : 0;
  const head = <Headings {...{ presentation, paramColumns, foldColumns }} />;
  const clear = (
    <button
      className="button"
      onClick={() =>
        change({ model: null, status: null, tied: null, param: null })
      }
    >
      Clear the filters
    </button>
  );
  return (
    <Card
      title="Leaderboard"
      note={board.data && counted(board.data.total, "candidate")}
      tools={<Filters models={config.models} />}
      flush
    >
      <Loaded query={board} height={300}>
        {(page) =>
          page.items.length === 0 ? (
            <Empty icon={SearchX} title="No candidate matches" action={clear} />
          ) : (
            <>
              <Table label="Leaderboard" head={head}>
                {page.items.map((item, index) => (
                  <LeaderboardRow
                    key={index}
                    {...{ presentation, item, paramColumns, foldColumns }}
                  />
                ))}
              </Table>
              <Pager page={page} size={PAGE_SIZE} />
            </>
          )
        }
      </Loaded>
    </Card>
  );
}
