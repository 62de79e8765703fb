import {
  quote,
  Refusal,
  type ModelDescription,
  type ModelView,
  type Page,
  type PageQuery,
} from "@gridfold/spec";
import type { Database } from "../database.js";
import { pageNewestFirst } from "../paging.js";

export function noSuchModel(id: string): Refusal {
  return new Refusal(
    `There is no model ${quote(id)}. Use a \`modelId\` of an experiment's winners.`,
    "not-found",
  );
}

type Row = Pick<ModelView, "id" | "experiment" | "model" | "train" | "test"> & {
  description: string;
  createdAt: Date;
};

async function readModels(db: Database, ids: string[]): Promise<ModelView[]> {
  // The description stays text until JSON.parse, which keeps a key called __proto__.
  const rows = await db.$queryRaw<Row[]>`
    SELECT m.id, e.id AS experiment, e.config -> 'models' -> m.entry ->> 'name' AS model,
           m.train, m.test, m.description::text, m.created_at AS "createdAt"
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
  db: Database,
  id: string,
): Promise<Uint8Array> {
  const model = await db.model.findUnique({
    where: { id },
    select: { file: true },
  });
  if (!model) throw noSuchModel(id);
  return model.file;
}
