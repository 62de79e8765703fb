import { once } from "node:events";
import http from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort, until } from "./processes.js";
import { PYTHON } from "./python.js";

/** For every process of a test, so that the developer's own MLflow settings play no part. */
export const NO_MLFLOW_SETTINGS = Object.fromEntries(
  Object.keys(process.env)
    .filter((key) => key.startsWith("MLFLOW_"))
    .map((key) => [key, undefined]),
);

const byKey = (list = []) =>
  Object.fromEntries(list.map(({ key, value }) => [key, value]));

/** A real tracking server, read through its own API and with none of the exporter's code. */
export class Mlflow {
  async start(sandbox) {
    const port = await freePort();
    const folder = sandbox.folder();
    this.url = `http://127.0.0.1:${port}`;
    this.process = sandbox.spawn(
      PYTHON,
      [
        "-m",
        "mlflow",
        "server",
        "--workers=1",
        "--host=127.0.0.1",
        `--port=${port}`,
        `--backend-store-uri=sqlite:///${folder}/mlflow.db`,
        `--artifacts-destination=${folder}/artifacts`,
      ],
      {
        ...NO_MLFLOW_SETTINGS,
        MLFLOW_DISABLE_TELEMETRY: "true",
        DO_NOT_TRACK: "true",
        MLFLOW_MODEL_CATALOG_URI: "",
        MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false",
        OMP_NUM_THREADS: "1",
      },
      // In a process group of its own, which `stop` ends.
      { detached: true },
    );
    await this.process.printed(/Application startup complete/);
    await until(() => fetch(`${this.url}/health`).catch(() => sleep(100)));
  }

  async stop() {
    if (!this.process || this.process.hasEnded) return;
    process.kill(-this.process.pid, "SIGTERM");
    await this.process.ended;
  }

  async call(route, body?) {
    const response = await fetch(`${this.url}/api/2.0/mlflow/${route}`, {
      ...(body && { method: "POST", body: JSON.stringify(body) }),
      headers: { "Content-Type": "application/json" },
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(`${route}: ${answer.message}`);
    return answer;
  }

  async idOf(name) {
    const query = new URLSearchParams({ experiment_name: name });
    const { experiment } = await this.call(`experiments/get-by-name?${query}`);
    return experiment.experiment_id;
  }

  /** In MLflow's default order. */
  async runs(name, view = "ACTIVE_ONLY") {
    const { runs = [] } = await this.call("runs/search", {
      experiment_ids: [await this.idOf(name)],
      run_view_type: view,
      max_results: 5000,
    });
    return runs.map(({ info, data }) => ({
      id: info.run_id,
      name: info.run_name,
      status: info.status,
      params: byKey(data.params),
      metrics: byKey(data.metrics),
      tags: byKey(data.tags),
    }));
  }

  async history({ id }, key) {
    const { metrics = [] } = await this.call(
      `metrics/get-history?run_id=${id}&metric_key=${key}&max_results=1000`,
    );
    return metrics
      .map(({ step, value }) => [Number(step), value])
      .sort(([a], [b]) => a - b);
  }

  async files(run, folder = "") {
    const { files = [] } = await this.call(
      `artifacts/list?run_id=${run.id}${folder && `&path=${folder}`}`,
    );
    const paths = files.map(({ path, is_dir }) =>
      is_dir ? this.files(run, path) : [path],
    );
    return (await Promise.all(paths)).flat().sort();
  }

  async file({ id }, path) {
    const response = await fetch(
      `${this.url}/get-artifact?run_id=${id}&path=${path}`,
    );
    if (!response.ok) throw new Error(`${path}: ${response.status}`);
    return Buffer.from(await response.arrayBuffer());
  }
}

/**
 * Stands before a server while `work` runs. `handle` gets each request and a function that passes it on. It returns
 * the answer, or nothing to cut the connection. Gives what `work` gave, and the requests.
 */
export async function throughGateway(target, handle, work) {
  const requests = [];
  const gateway = http.createServer(async (incoming, outgoing) => {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const isWrite = method !== "GET" && !url.endsWith("/search");
    const request = { method, url, headers, body, isWrite };
    requests.push(request);
    const answer = await handle(request, async () => {
      const response = await fetch(`${target}${url}`, {
        method,
        ...(method !== "GET" && {
          body: request.body,
          headers: { "Content-Type": headers["content-type"] },
        }),
      });
      request.isDone = response.ok;
      return { status: response.status, text: await response.text() };
    });
    if (!answer) outgoing.destroy();
    else outgoing.writeHead(answer.status, answer.headers).end(answer.text);
  });
  await once(gateway.listen(0, "127.0.0.1"), "listening");
  try {
    const result = await work(`http://127.0.0.1:${gateway.address().port}`);
    return { ...result, requests };
  } finally {
    gateway.close().closeAllConnections();
  }
}
