import { setTimeout as sleep } from "node:timers/promises";
import {
  counted,
  forecastRequest,
  parse,
  parseYaml,
  type ForecastRequest,
  type Forecasts,
} from "@gridfold/spec";
import type { Client } from "../client/client.js";
import { withClient } from "../client/connect.js";
import { findExperiment } from "../client/find-experiment.js";
import { forecastBlocks } from "../output/forecasts.js";
import { ProgressBar } from "../output/progress.js";
import { printBlocks, printJson } from "../output/terminal.js";

const POLL_MS = 200;

interface Flags {
  url?: string;
  json?: boolean;
  latitude?: number;
  longitude?: number;
  date?: string;
  hours?: number[];
  cutoff?: string;
  inputs?: string;
}

async function ask(
  client: Client,
  path: string,
  request: ForecastRequest,
): Promise<Forecasts> {
  const { ids, ...first } = await client.post<Forecasts & { ids: string[] }>(
    `${path}?wait=1`,
    request,
  );
  const bar = new ProgressBar("Forecasting");
  let forecasts = first;
  try {
    while (forecasts.pending > 0) {
      const { items, pending } = forecasts;
      bar.update(
        items.length / (items.length + pending),
        `${counted(pending, "model")} to go`,
      );
      await sleep(POLL_MS);
      forecasts = await client.get(`${path}?forecast=${ids[0]}`);
    }
    return forecasts;
  } finally {
    bar.close();
  }
}

/** With a place and a date, makes a forecast. Without, prints those that the experiment has. */
export async function forecast(
  reference: string,
  { url, json, inputs, ...given }: Flags,
): Promise<void> {
  const asked = {
    ...given,
    ...(inputs !== undefined && {
      inputs: parseYaml(Buffer.from(inputs), "--inputs"),
    }),
  };
  const request =
    Object.keys(asked).length > 0 ? parse(forecastRequest, asked) : undefined;
  await withClient(
    url,
    async (client) => {
      const path = `/experiments/${(await findExperiment(client, reference)).id}/forecasts`;
      const forecasts = request
        ? await ask(client, path, request)
        : await client.get<Forecasts>(path);
      const { items, failures, pending } = forecasts;
      if (json) printJson(forecasts);
      else if (items.length + failures.length > 0) {
        printBlocks(...forecastBlocks(forecasts));
      } else if (pending > 0) {
        console.log("Its forecasts are still being computed.");
      } else {
        console.log(
          "It has no forecasts. Ask for one with --latitude, --longitude and --date.",
        );
      }
      if (failures.length > 0) process.exitCode = 1;
    },
    { computes: request !== undefined },
  );
}
