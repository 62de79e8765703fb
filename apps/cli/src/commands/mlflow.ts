import { counted, quote, Refusal } from "@gridfold/spec";
import { withClient } from "../client/connect.js";
import { findExperiment } from "../client/find-experiment.js";
import { readAddress } from "../mlflow/address.js";
import { MlflowConnection } from "../mlflow/connection.js";
import { MLFLOW_LIMITS } from "../mlflow/limits.js";
import { readResults } from "../mlflow/results.js";
import { sendResults, type Sent } from "../mlflow/send-results.js";
import { ProgressBar } from "../output/progress.js";
import { printable, printJson } from "../output/terminal.js";

export interface MlflowFlags {
  url?: string;
  json?: boolean;
  /** True if the flag has no address after it. */
  mlflow: string | true;
  mlflowExperiment?: string;
}

function checkName(name: string): string {
  const most = MLFLOW_LIMITS.experimentNameLength;
  if (name.trim() && Array.from(name).length <= most) return name;
  throw new Refusal(
    `The name of an MLflow experiment cannot be blank, or longer than ${most} characters. Give another with --mlflow-experiment.`,
  );
}

function report(server: string, name: string, sent: Sent, json = false): void {
  const { experimentId, runId, runs } = sent;
  // MLflow 3 would otherwise open its view for language models, which hides metrics and parameters.
  const url = `${server}/#/experiments/${experimentId}/runs/${runId}?workflowType=machine_learning`;
  if (json) {
    printJson({ experiment: name, experimentId, runId, url, runs });
    return;
  }
  const counts = Object.entries(runs)
    .filter(([, count]) => count > 0)
    .map(([what, count]) => `${counted(count, "run")} ${what}`);
  console.log(
    printable(`MLflow experiment ${quote(name)}: ${counts.join(", ")}.`),
  );
  console.log(printable(url));
}

export async function exportToMlflow(
  reference: string,
  flags: MlflowFlags,
): Promise<void> {
  const address = readAddress(flags.mlflow, process.env);
  const chosen =
    flags.mlflowExperiment ?? (process.env.MLFLOW_EXPERIMENT_NAME || undefined);
  await withClient(flags.url, async (client, signal) => {
    const experiment = await findExperiment(client, reference);
    const name = checkName(chosen ?? experiment.name);
    const results = await readResults(client, experiment);
    const ended = new AbortController();
    const connection = new MlflowConnection(
      address,
      AbortSignal.any([signal, ended.signal]),
    );
    const bar = new ProgressBar("Exporting");
    const sent = await sendResults(connection, name, results, (done, total) =>
      bar.update(
        done / total,
        `${done.toLocaleString("en-US")} of ${counted(total, "run")}`,
      ),
    ).finally(() => {
      // After a failure, other runs are still under way.
      ended.abort();
      bar.close();
    });
    report(address.url, name, sent, flags.json);
    if (sent.filesFailure === undefined) return;
    throw new Refusal(
      `The parameters and scores were sent, but files are missing.\n${sent.filesFailure}`,
    );
  });
}
