import type { Database, Transaction } from "../database.js";
import { IMPORT_SILENCE_SECONDS, type ImportClaim } from "./begin-import.js";

export const IMPORT_INTERRUPTED =
  "The server stopped during the import. Upload the files again.";

export async function failImport(
  db: Database,
  { id, token }: ImportClaim,
  error: string,
): Promise<void> {
  await db.dataset.updateMany({
    where: { id, importToken: token, status: "importing" },
    data: { status: "failed", error },
  });
}

/** The uploaded files died with their process, so such an import cannot be resumed. */
export async function failAbandonedImports(db: Transaction): Promise<void> {
  await db.$executeRaw`
    UPDATE datasets SET status = 'failed', error = ${IMPORT_INTERRUPTED}
    WHERE status = 'importing'
      AND heartbeat_at < now() - ${IMPORT_SILENCE_SECONDS} * interval '1 second'`;
}
