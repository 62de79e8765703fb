import type { ChangeEvent } from "@gridfold/spec";
import type { Database } from "../database.js";

/** Besides those in progress, this many of the newest experiments and datasets are watched. */
const WATCHED = 500;

/** `xmin` changes with every update of a row. An experiment's warnings also follow the workers' trainers. */
type Row = ChangeEvent & { version: string };

export type Snapshot = Map<string, Row>;

/** Compares Postgres with how it was, so a change is seen whichever process made it. */
export async function readChanges(
  db: Database,
  before: Snapshot,
): Promise<{ changes: ChangeEvent[]; after: Snapshot }> {
  const known = [...before.keys()];
  const rows = await db.$queryRaw<Row[]>`
    WITH offers AS (
      SELECT md5(string_agg(trainers::text, '' ORDER BY id)) AS hash FROM workers
      WHERE expires_at > now() AND json_array_length(trainers) > 0)
    SELECT 'experiment' AS kind, id, status::text,
           concat(xmin, CASE WHEN status IN ('queued', 'running') THEN (SELECT hash FROM offers) END) AS version
    FROM experiments
    WHERE status IN ('queued', 'running') OR id = ANY(
      ${known}::text[] || ARRAY(SELECT id FROM experiments ORDER BY created_at DESC LIMIT ${WATCHED}))
    UNION ALL
    SELECT 'dataset', id, status::text, xmin::text FROM datasets
    WHERE status = 'importing' OR id = ANY(
      ${known}::text[] || ARRAY(SELECT id FROM datasets ORDER BY created_at DESC LIMIT ${WATCHED}))
    UNION ALL
    SELECT 'workers', NULL, NULL, md5(concat(
      (SELECT hash FROM offers),
      (SELECT string_agg(concat(id, refusal, reserved_bytes), '' ORDER BY id) FROM workers WHERE expires_at > now()),
      (SELECT string_agg(concat(id, worker), '' ORDER BY id) FROM tasks WHERE status = 'running'),
      (SELECT count(*) FROM tasks WHERE status = 'pending')))`;

  const after = new Map(rows.map((row) => [row.id ?? row.kind, row]));
  const changed = [...after].filter(
    ([key, row]) => before.get(key)?.version !== row.version,
  );
  const deleted = [...before].filter(([key]) => !after.has(key));
  const changes = [
    ...changed.map(([, { kind, id, status }]) => ({ kind, id, status })),
    ...deleted.map(([, { kind, id }]) => ({ kind, id, status: "deleted" })),
  ];
  return { changes, after };
}
