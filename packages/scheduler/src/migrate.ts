import { createHash, randomUUID } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { Refusal } from "@gridfold/spec";
import type pg from "pg";
import { Lock } from "./database.js";

const FOLDER = new URL("../../../prisma/migrations/", import.meta.url);

// `prisma migrate deploy` needs an engine that is downloaded at install time, and takes seconds
// at every start. This keeps the same ledger, so Prisma's own commands agree with it.
const CREATE_LEDGER = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`;

let shipped: Promise<string[]> | undefined;

function listShipped(): Promise<string[]> {
  return (shipped ??= readdir(FOLDER, { withFileTypes: true }).then((entries) =>
    entries
      .filter((entry) => entry.isDirectory())
      .map((entry) => entry.name)
      .sort(),
  ));
}

async function listApplied(client: pg.Pool | pg.PoolClient): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(
    "SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL",
  );
  return rows.map((row) => row.name);
}

export async function findForeignMigration(
  client: pg.Pool | pg.PoolClient,
): Promise<Refusal | undefined> {
  const names = await listShipped();
  const foreign = (await listApplied(client)).find(
    (name) => !names.includes(name),
  );
  if (foreign === undefined) return undefined;
  return new Refusal(
    `The database has a migration that this Gridfold does not know (${foreign}). It belongs ` +
      "to a newer Gridfold or to another program. Upgrade, or use another DATABASE_URL.",
  );
}

/** Applies all that is missing, or nothing. Processes that start together take turns. */
export async function migrate(pool: pg.Pool): Promise<void> {
  const names = await listShipped();
  const client = await pool.connect();
  try {
    await client.query("BEGIN");
    await client.query("SELECT pg_advisory_xact_lock($1)", [Lock.migrate]);
    await client.query(CREATE_LEDGER);
    const foreign = await findForeignMigration(client);
    if (foreign) throw foreign;
    const applied = await listApplied(client);
    for (const name of names.filter((each) => !applied.includes(each))) {
      const sql = await readFile(
        new URL(`${name}/migration.sql`, FOLDER),
        "utf8",
      );
      await client.query(sql);
      await client.query(
        `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
         VALUES ($1, $2, $3, now(), 1)`,
        [randomUUID(), createHash("sha256").update(sql).digest("hex"), name],
      );
    }
    await client.query("COMMIT");
  } finally {
    // Closing the connection rolls back whatever failed.
    client.release(true);
  }
}
