import { createHash } from "node:crypto";
import { fileURLToPath } from "node:url";
import type { Client } from "../client/client.js";
import { readConfigFile } from "../config-file.js";
import { follow, report, submit, uploadFiles } from "./run.js";

const EXPERIMENTS = new URL("../../../../experiments/", import.meta.url);

/** The weather demo names its file from a folder beside node_modules, wherever npm has put that. */
const BESIDE_PACKAGES = new URL(
  "../../../experiments/",
  import.meta.resolve("vega-datasets"),
);

const DEMOS = new Map([
  ["demo-weather.yaml", BESIDE_PACKAGES],
  ["demo-simulated-stations.yaml", EXPERIMENTS],
]);
const TOP = 8;

/** A demo runs once for each data folder. Later starts find it by its key, and print it again. */
export async function runDemos(client: Client): Promise<void> {
  for (const [name, folder] of DEMOS) {
    const file = fileURLToPath(new URL(name, EXPERIMENTS));
    const config = await uploadFiles(
      client,
      await readConfigFile(file, fileURLToPath(folder)),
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
