import { randomUUID } from "node:crypto";
import type { ExperimentView } from "@gridfold/spec";
import { withClient } from "../client/connect.js";
import { findExperiment } from "../client/find-experiment.js";
import { printExperiments } from "../output/experiment.js";
import { printable, printJson } from "../output/terminal.js";
import { checkOutput, writeWhole } from "../scoring/whole-file.js";
import type { MlflowFlags } from "./mlflow.js";
import { report, seeThrough } from "./run.js";

interface Flags {
  url?: string;
  json?: boolean;
}

export function list({ url, json }: Flags): Promise<void> {
  return withClient(url, async (client) => {
    (json ? printJson : printExperiments)(
      await client.list<ExperimentView>("/experiments"),
    );
  });
}

export function show(
  reference: string,
  flags: Flags & { top: number },
): Promise<void> {
  return withClient(flags.url, async (client) =>
    report(client, await findExperiment(client, reference), flags),
  );
}

export function cancel(reference: string, { url, json }: Flags): Promise<void> {
  return withClient(url, async (client) => {
    const { id } = await findExperiment(client, reference);
    const experiment = await client.post<ExperimentView>(
      `/experiments/${id}/cancel`,
    );
    if (json) printJson(experiment);
    else {
      console.log(
        `${printable(experiment.name)} (${id}) is ${experiment.status}.`,
      );
    }
  });
}

export function retry(
  reference: string,
  flags: Flags & { top: number },
): Promise<void> {
  return withClient(
    flags.url,
    async (client) => {
      const { id } = await findExperiment(client, reference);
      await seeThrough(
        client,
        await client.post(`/experiments/${id}/retry`),
        flags,
      );
    },
    { computes: true },
  );
}

export function widen(
  reference: string,
  flags: Flags & { top: number },
): Promise<void> {
  return withClient(
    flags.url,
    async (client) => {
      const { id } = await findExperiment(client, reference);
      const headers = { "Idempotency-Key": randomUUID() };
      await seeThrough(
        client,
        await client.post(`/experiments/${id}/widen`, {}, headers),
        flags,
      );
    },
    { computes: true },
  );
}

export async function exportResults(
  reference: string,
  flags: Partial<MlflowFlags> & { format?: "csv" | "json"; output?: string },
): Promise<void> {
  const { url, json, format, output = "-", mlflow } = flags;
  if (mlflow !== undefined) {
    const { exportToMlflow } = await import("./mlflow.js");
    return exportToMlflow(reference, { ...flags, mlflow });
  }
  const isJson = json ?? /\.json$/i.test(output);
  await checkOutput(output, [], false);
  await withClient(url, async (client) => {
    const { id } = await findExperiment(client, reference);
    await writeWhole(output, [
      await client.exportExperiment(id, format ?? (isJson ? "json" : "csv")),
    ]);
  });
}

export function remove(reference: string, { url, json }: Flags): Promise<void> {
  return withClient(url, async (client) => {
    const experiment = await findExperiment(client, reference);
    await client.call(`/experiments/${experiment.id}`, () => ({
      method: "DELETE",
    }));
    if (json) printJson(experiment);
    else {
      console.log(`Deleted ${printable(experiment.name)} (${experiment.id}).`);
    }
  });
}
