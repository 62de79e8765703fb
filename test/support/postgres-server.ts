import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import pg from "pg";
import { startPostgres } from "../../apps/cli/dist/stack/postgres.js";

/**
 * Nothing on this server has to outlive a crash, and most of its databases belong to tests that have ended,
 * where autovacuum would call once a minute. A test that restarts Postgres has a server of its own.
 */
const SETTINGS = [
  "fsync = off",
  "full_page_writes = off",
  "autovacuum_naptime = '15min'",
];

async function relax(url) {
  const client = new pg.Client(url);
  await client.connect();
  for (const setting of SETTINGS) {
    await client.query(`ALTER SYSTEM SET ${setting}`);
  }
  await client.query("SELECT pg_reload_conf()");
  await client.end();
}

/** One real Postgres for the whole run. Each deployment makes a database of its own in it. */
export default async function setUp(project) {
  const folder = mkdtempSync(path.join(os.tmpdir(), "gridfold-test-"));
  chmodSync(folder, 0o755);
  const postgres = await startPostgres(folder);
  await relax(postgres.url);
  project.provide("postgresUrl", postgres.url);
  return async () => {
    await postgres.stop();
    for (const each of [postgres.folder, folder]) {
      rmSync(each, { recursive: true, force: true });
    }
  };
}
