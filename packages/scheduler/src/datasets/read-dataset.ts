import {
  nearest,
  quote,
  Refusal,
  type DatasetContents,
  type DatasetView,
  type ImportProgress,
  type Page,
  type PageQuery,
} from "@gridfold/spec";
import { fromJson, type Database } from "../database.js";
import type { Dataset } from "../generated/client.js";
import { pageNewestFirst } from "../paging.js";

/** A dataset that can be used. */
export interface ReadyDataset extends DatasetContents {
  id: string;
  checksum: string;
}

/** By id, or else by name: the latest upload under that name that did not fail. */
export async function findDataset(
  db: Database,
  reference: string,
  field = "",
): Promise<Dataset> {
  const byId = await db.dataset.findUnique({ where: { id: reference } });
  if (byId) return byId;
  for (const dataset of [{ status: { not: "failed" } }, {}] as const) {
    const named = await db.datasetName.findFirst({
      where: { name: reference, dataset },
      orderBy: { namedAt: "desc" },
      include: { dataset: true },
    });
    if (named) return { ...named.dataset, name: reference };
  }
  const recent = await db.datasetName.findMany({
    orderBy: { namedAt: "desc" },
    take: 1000,
  });
  const meant = nearest(
    reference,
    recent.map(({ name }) => name),
  );
  const cure =
    meant === undefined ? "Upload it first." : `Did you mean ${quote(meant)}?`;
  const message = `There is no dataset ${quote(reference)}. ${cure}`;
  throw Refusal.at(field, message, field ? "invalid" : "not-found");
}

/** `field` is where a request's body names the dataset, if its address does not. */
export async function findReadyDataset(
  db: Database,
  reference: string,
  field = "",
): Promise<ReadyDataset> {
  const { id, status, error, contents, checksum } = await findDataset(
    db,
    reference,
    field,
  );
  if (status === "ready" && checksum) {
    return { id, checksum, ...fromJson<DatasetContents>(contents) };
  }
  const state =
    status === "importing"
      ? "is still importing. Wait until it is ready."
      : `failed to import: ${error}`;
  throw Refusal.at(
    field,
    `The dataset ${quote(reference)} ${state}`,
    "conflict",
  );
}

export function viewDataset(dataset: Dataset): DatasetView {
  const contents = fromJson<DatasetContents | null>(dataset.contents);
  return {
    id: dataset.id,
    name: dataset.name,
    status: dataset.status,
    error: dataset.error,
    progress:
      dataset.status === "importing"
        ? fromJson<ImportProgress>(dataset.progress)
        : null,
    rows: contents?.rows ?? null,
    bytes: dataset.bytes === null ? null : Number(dataset.bytes),
    warnings: contents?.warnings ?? [],
    columns: contents?.columns ?? [],
    report: contents?.report ?? null,
    createdAt: dataset.createdAt.toISOString(),
  };
}

export async function listDatasets(
  db: Database,
  query: PageQuery,
): Promise<Page<DatasetView>> {
  const page = await pageNewestFirst(query, (args) =>
    db.dataset.findMany(args),
  );
  return { ...page, items: page.items.map(viewDataset) };
}
