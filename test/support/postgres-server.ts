import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { startPostgres } from "../../apps/cli/dist/stack/postgres.js";

/** One real Postgres for the whole run. Each deployment makes a database of its own in it. */
export default async function setUp(project) {
  const folder = mkdtempSync(path.join(os.tmpdir(), "gridfold-test-"));
  chmodSync(folder, 0o755);
  const postgres = await startPostgres(folder);
  project.provide("postgresUrl", postgres.url);
  return async () => {
    await postgres.stop();
    for (const each of [postgres.folder, folder]) {
      rmSync(each, { recursive: true, force: true });
    }
  };
}
