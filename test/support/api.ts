import { setTimeout as sleep } from "node:timers/promises";
import { until } from "./processes.js";

/** A client of the public API, written as an outside program would be. */
export class Api {
  constructor(
    public url: string,
    public headers = {},
  ) {}

  async send(method, path, body?, headers = {}) {
    const isRaw =
      body === undefined ||
      body instanceof FormData ||
      typeof body === "string";
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers: {
        ...(isRaw ? {} : { "Content-Type": "application/json" }),
        ...this.headers,
        ...headers,
      },
      body: isRaw ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return {
      status: response.status,
      headers: response.headers,
      body: text ? JSON.parse(text) : undefined,
    };
  }

  async ok(method, path, body?) {
    const answer = await this.send(method, path, body);
    if (answer.status >= 300) {
      throw new Error(
        `${method} ${path}: ${answer.status} ${answer.body.detail}`,
      );
    }
    return answer.body;
  }

  get(path) {
    return this.ok("GET", path);
  }

  post(path, body?) {
    return this.ok("POST", path, body);
  }

  async upload(content, options?, stations?) {
    const { id } = await this.post(
      "/datasets?wait=10",
      formOf(content, options, stations),
    );
    return this.when(
      `/datasets/${id}`,
      (dataset) => dataset.status !== "importing",
    );
  }

  /** Asks ever more seldom, because an answer takes processor time from the work that is awaited. */
  when(path, isReady) {
    const started = Date.now();
    return until(async () => {
      const { status, body } = await this.send("GET", path);
      if (status === 200 && isReady(body)) return body;
      await sleep(Math.min(500, (Date.now() - started) / 5));
      return false;
    });
  }

  /** The ended experiment, with its whole leaderboard. */
  async finish(id) {
    const experiment = await this.when(
      `/experiments/${id}?wait=10`,
      ({ status }) => !["queued", "running"].includes(status),
    );
    return {
      ...experiment,
      leaderboard: await this.all(`/experiments/${id}/leaderboard?limit=1000`),
    };
  }

  async run(config) {
    return this.finish((await this.post("/experiments", config)).id);
  }

  async all(path) {
    let page = await this.get(path);
    const items = [...page.items];
    while (page.nextCursor) {
      page = await this.get(`${path}&cursor=${page.nextCursor}`);
      items.push(...page.items);
    }
    return items;
  }

  /** All that must be the same from run to run, down to the models' own figures. */
  async resultsOf({ status, tasks, leaderboard, winners }) {
    const models = [];
    for (const { modelId, ...winner } of winners) {
      const { coefficients, intercept, featureImportances } = await this.get(
        `/models/${modelId}`,
      );
      models.push({ ...winner, coefficients, intercept, featureImportances });
    }
    return { status, tasks, leaderboard, models };
  }
}

export function formOf(content, options?, stations?) {
  const form = new FormData();
  for (const each of [content].flat()) {
    form.append("file", new Blob([each]), "table.csv");
  }
  if (stations) form.append("stations", new Blob([stations]), "stations.csv");
  if (options) form.append("options", JSON.stringify(options));
  return form;
}
