import {
  limits,
  type DatasetView,
  type Diagnostics,
  type ExperimentView,
  type FleetView,
  type Leaderboard,
  type ModelView,
  type Page,
  type PlanView,
  type ProposalQuery,
  type ProposalView,
  type QueryResult,
  type ScoreColumns,
} from "@gridfold/spec";
import {
  keepPreviousData,
  queryOptions,
  skipToken,
} from "@tanstack/react-query";
import { addressOf, type Settings } from "../address.js";
import { get, post } from "./request.js";

export function pathOf(
  list: "experiments" | "datasets" | "models",
  id: string,
  part?: string,
): string {
  return `/${list}/${encodeURIComponent(id)}${part ? `/${part}` : ""}`;
}

/** A GET that is read again when `subject` changes. query-client.ts lists the subjects. */
export function read<Answer>(
  subject: string[],
  path: string,
  settings: Settings = {},
) {
  const address = addressOf(path, settings);
  return queryOptions({
    queryKey: [...subject, address],
    queryFn: ({ signal }) => get<Answer>(address, signal),
  });
}

export function experimentPart<Answer>(
  id: string,
  part?: string,
  settings?: Settings,
) {
  return read<Answer>(
    ["experiment", id],
    pathOf("experiments", id, part),
    settings,
  );
}

export const experimentById = (id: string) =>
  experimentPart<ExperimentView>(id);

export const experimentList = (settings: Settings) =>
  read<Page<ExperimentView>>(["experiments"], "/experiments", settings);

export const leaderboardOf = (id: string, settings: Settings) =>
  experimentPart<Leaderboard>(id, "leaderboard", settings);

export const fleet = read<FleetView>(["workers"], "/workers");

export const datasetById = (id: string) =>
  read<DatasetView>(["dataset", id], pathOf("datasets", id));

export const datasetList = (settings: Settings) =>
  read<Page<DatasetView>>(["datasets"], "/datasets", settings);

export const allDatasets = queryOptions({
  queryKey: ["datasets", "all"],
  async queryFn({ signal }) {
    const datasets: DatasetView[] = [];
    for (let cursor: string | null = ""; cursor !== null;) {
      const page: Page<DatasetView> = await get(
        addressOf("/datasets", { limit: limits.pageSize, cursor }),
        signal,
      );
      datasets.push(...page.items);
      cursor = page.nextCursor;
    }
    return datasets;
  },
});

/** A dataset's rows never change, and so neither does the answer to a query. */
export function rowsOf(dataset: string, query: object) {
  return queryOptions({
    queryKey: ["fixed", dataset, query],
    queryFn: ({ signal }) =>
      post<QueryResult>(pathOf("datasets", dataset, "query"), query, {
        signal,
      }),
    structuralSharing: false,
  });
}

/** The best candidate of each entry that has a ranked one, best first. */
export function leadersOf({ id, config }: ExperimentView) {
  return queryOptions({
    queryKey: ["experiment", id, "leaders"],
    async queryFn({ signal }) {
      const path = pathOf("experiments", id, "leaderboard");
      const pages = await Promise.all(
        config.models.map(({ name }) =>
          get<Leaderboard>(addressOf(path, { model: name, limit: 1 }), signal),
        ),
      );
      return pages
        .flatMap(({ items }) => items)
        .flatMap(({ rank, mean, ...item }) =>
          rank === null || mean === null ? [] : [{ ...item, rank, mean }],
        )
        .sort((a, b) => a.rank - b.rank);
    },
  });
}

export const previewOf = (dataset: string, limit: number) =>
  read<QueryResult>(["fixed"], pathOf("datasets", dataset, "preview"), {
    limit,
  });

export const proposalOf = (dataset: string, query: ProposalQuery) =>
  read<ProposalView>(["fixed"], pathOf("datasets", dataset, "proposal"), query);

/** What a config, given as JSON, would do. Nothing is asked while there is none. */
export function planOf(config: string | undefined, trainersKey = "") {
  return queryOptions({
    queryKey: ["datasets", "plan", config, trainersKey],
    queryFn:
      config === undefined
        ? skipToken
        : ({ signal }) =>
            post<PlanView>("/experiments/validate", JSON.parse(config), {
              signal,
            }),
    placeholderData: keepPreviousData,
  });
}

export const modelById = (id: string) =>
  read<ModelView>(["fixed"], pathOf("models", id));

export const diagnosticsOf = (id: string) =>
  read<Diagnostics>(["fixed"], pathOf("models", id, "diagnostics"));

export function scoresOf(id: string) {
  return queryOptions({
    ...experimentPart<ScoreColumns>(id, "scores"),
    // Comparing 100,000 scores with the last answer's would cost more than drawing them.
    structuralSharing: false,
  });
}
