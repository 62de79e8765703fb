import type { ImportProgress } from "@gridfold/spec";
import type { Database } from "../database.js";
import type { ImportClaim } from "./begin-import.js";

/** Records progress, which also shows that the importer lives. False once the claim has lapsed. */
export async function reportImport(
  db: Database,
  { id, token }: ImportClaim,
  progress: ImportProgress,
): Promise<boolean> {
  const updated = await db.$executeRaw`
    UPDATE datasets SET progress = ${JSON.stringify(progress)}::jsonb, heartbeat_at = now()
    WHERE id = ${id} AND import_token = ${token} AND status = 'importing'`;
  return updated > 0;
}
