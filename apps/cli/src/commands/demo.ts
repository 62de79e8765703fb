import { createHash } from "node:crypto";
import { fileURLToPath } from "node:url";
import type { Client } from "../client/client.js";
import { readConfigFile } from "../config-file.js";
import { follow, report, submit, uploadFiles } from "./run.js";

const DEMOS = ["demo-weather.yaml", "demo-simulated-stations.yaml"];
const TOP = 8;

/** A demo runs once for each data folder. Later starts find it by its key, and print it again. */
export async function runDemos(client: Client): Promise<void> {
  for (const name of DEMOS) {
    const file = fileURLToPath(
      new URL(`../../../../experiments/${name}`, import.meta.url),
    );
    const config = await uploadFiles(
      client,
      await readConfigFile(file, undefined),
    );
    const key = `demo-${createHash("sha256").update(JSON.stringify(config)).digest("hex")}`;
    let experiment = await submit(client, config, key);
    if (experiment.status === "cancelled" || experiment.status === "failed") {
      experiment = await submit(client, config);
    }
    await report(client, await follow(client, experiment), { top: TOP });
    console.log();
  }
}
