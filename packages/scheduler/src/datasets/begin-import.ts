import { newId, type Database } from "../database.js";

/** An import whose process has been silent for this long is taken to be dead. */
export const IMPORT_SILENCE_SECONDS = 30;

/** The right to write one dataset. It lapses when the dataset is deleted or imported anew. */
export interface ImportClaim {
  id: string;
  token: string;
}

/** Names the dataset, and claims its import unless it is ready or someone else is importing it. */
export function beginImport(
  db: Database,
  id: string,
  name: string,
): Promise<ImportClaim | undefined> {
  const token = newId("import");
  const progress = JSON.stringify({ stage: "starting", fraction: 0 });
  return db.$transaction(async (tx) => {
    const claimed = await tx.$executeRaw`
      INSERT INTO datasets (id, name, status, import_token, progress)
      VALUES (${id}, ${name}, 'importing', ${token}, ${progress}::jsonb)
      ON CONFLICT (id) DO UPDATE
      SET status = 'importing', error = NULL, import_token = excluded.import_token,
          progress = excluded.progress, heartbeat_at = now()
      WHERE datasets.status = 'failed'
         OR datasets.status = 'importing'
        AND datasets.heartbeat_at < now() - ${IMPORT_SILENCE_SECONDS} * interval '1 second'`;
    await tx.dataset.update({
      where: { id },
      data: { name },
      select: { id: true },
    });
    await tx.$executeRaw`
      INSERT INTO dataset_names (name, dataset_id) VALUES (${name}, ${id})
      ON CONFLICT (name, dataset_id) DO UPDATE SET named_at = now()`;
    return claimed > 0 ? { id, token } : undefined;
  });
}
