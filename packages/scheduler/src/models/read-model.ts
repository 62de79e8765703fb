import {
  quote,
  Refusal,
  type Diagnostics,
  type ModelDescription,
  type ModelView,
  type Page,
  type PageQuery,
} from "@gridfold/spec";
import type pg from "pg";
import { readWhole } from "../chunks.js";
import { fromJson, type Database } from "../database.js";
import { pageNewestFirst } from "../paging.js";

export function noSuchModel(id: string): Refusal {
  return new Refusal(
    `There is no model ${quote(id)}. Use a \`modelId\` of an experiment's winners.`,
    "not-found",
  );
}

type Row = Omit<ModelView, keyof ModelDescription | "createdAt"> & {
  description: string;
  createdAt: Date;
};

async function readModels(db: Database, ids: string[]): Promise<ModelView[]> {
  // The description stays text until JSON.parse, which keeps a key called __proto__.
  const rows = await db.$queryRaw<Row[]>`
    SELECT m.id, e.id AS experiment, e.config -> 'models' -> m.entry ->> 'name' AS model,
           m.train, m.test, m.description::text, m.created_at AS "createdAt",
           m.on_all_rows OR m.test IS NULL AS "trainedOnAllRows", (
      SELECT id FROM models winner
      WHERE m.on_all_rows AND NOT winner.on_all_rows AND (winner.experiment_id, winner.entry) = (e.id, m.entry)
    ) AS "refittedFrom"
    FROM models m JOIN experiments e ON e.id = m.experiment_id
    WHERE m.id = ANY(${ids}::text[]) ORDER BY m.created_at DESC, m.id DESC`;
  return rows.map(({ description, createdAt, ...row }) => ({
    ...row,
    ...(JSON.parse(description) as ModelDescription),
    createdAt: createdAt.toISOString(),
  }));
}

export async function readModel(db: Database, id: string): Promise<ModelView> {
  const [model] = await readModels(db, [id]);
  if (!model) throw noSuchModel(id);
  return model;
}

export async function readDiagnostics(
  db: Database,
  id: string,
): Promise<Diagnostics> {
  const model = await db.model.findUnique({
    where: { id },
    select: { diagnostics: true },
  });
  if (!model) throw noSuchModel(id);
  if (model.diagnostics !== null) return fromJson(model.diagnostics);
  throw new Refusal(
    "An earlier version saved this model without diagnostics. Run its config again.",
    "not-found",
  );
}

export async function listModels(
  db: Database,
  query: PageQuery & { experiment?: string },
): Promise<Page<ModelView>> {
  const page = await pageNewestFirst(query, (args) =>
    db.model.findMany({
      ...args,
      where: { ...args.where, experimentId: query.experiment },
      select: { id: true, createdAt: true },
    }),
  );
  return {
    ...page,
    items: await readModels(
      db,
      page.items.map(({ id }) => id),
    ),
  };
}

export async function modelExists(db: Database, id: string): Promise<boolean> {
  return (await db.model.count({ where: { id } })) > 0;
}

export async function readModelFile(
  pool: pg.Pool,
  id: string,
): Promise<Uint8Array> {
  const file = await readWhole(pool, "model", id);
  if (!file) throw noSuchModel(id);
  return file;
}
