import { readFileSync } from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, expect } from "vitest";
import { parse } from "yaml";
import { Deployment } from "./deployment.js";
import { ROOT } from "./processes.js";
import { PATH_WITH_PYTHON } from "./python.js";

const STATIONS = ["sim01", "sim02", "sim03", "sim04", "sim05", "sim06"];

export const inExample = (...names) => path.join(ROOT, "examples", ...names);
export const read = (...names) =>
  parse(readFileSync(inExample(...names), "utf8"));

export const onPar = (builtIn) => 1.15 * builtIn.test.rmse;

/** Each folder of examples/ gets a worker of its own, and runs its study on a smaller grid. */
export function useExamples() {
  const deployment = new Deployment();
  let api;
  beforeAll(async () => {
    await deployment.prepare("postgres");
    api = await deployment.startApi();
  });
  afterAll(() => deployment.close());

  const startWorker = (file) =>
    deployment.startWorker(1, {
      GRIDFOLD_TRAINERS: file,
      PATH: PATH_WITH_PYTHON,
    });

  /** The winners by name, of an example's study on six stations, one split and one point of each grid. */
  async function runStudy(example, params = {}) {
    const study = read(example, "study.yaml");
    const { files, stations } = study.dataset;
    const contentOf = (file) => readFileSync(inExample(example, file));
    const { id } = await api.upload(
      files.map(contentOf),
      {},
      contentOf(stations),
    );
    for (const model of study.models) {
      if (model.params) Object.assign(model.params, params);
      for (const values of Object.values(model.grid ?? {})) values.length = 1;
    }
    const { winners, leaderboard } = await api.run({
      ...study,
      dataset: id,
      where: [{ column: "station", in: STATIONS }],
      validation: { method: "holdout" },
    });
    expect(winners, JSON.stringify(leaderboard)).toHaveLength(
      study.models.length,
    );
    return Object.fromEntries(winners.map((winner) => [winner.model, winner]));
  }

  /** The simulation has July 20 degrees warmer than January. The last row has gaps and a new station. */
  async function expectSeasons({ modelId }) {
    const at = { station: "sim01", latitude: 57.89 };
    const { predictions } = await api.post(`/models/${modelId}/predict`, {
      rows: [
        { ...at, time: "2024-01-20T12:00" },
        { ...at, time: "2024-07-20T12:00" },
        { station: "new", latitude: null, time: null },
      ],
    });
    expect(predictions[1] - predictions[0]).toBeGreaterThan(13);
    expect(predictions[2]).toEqual(expect.any(Number));
  }

  async function expectSound(file) {
    const { code, stdout, stderr } = await deployment.gridfold(
      ["trainers", "check"],
      { GRIDFOLD_TRAINERS: file },
    ).ended;
    expect(code, stdout + stderr).toBe(0);
  }

  return { deployment, startWorker, runStudy, expectSeasons, expectSound };
}
