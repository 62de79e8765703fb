import { loadModel } from "@gridfold/library";
import {
  hasEnded,
  quote,
  Refusal,
  type ExperimentView,
  type LeaderboardItem,
  type ModelView,
} from "@gridfold/spec";
import { stringify } from "yaml";
import type { Client } from "../client/client.js";
import { digestOf } from "./fit-text.js";
import { jsonFile, type File, type FileSource } from "./wanted-run.js";

/** All that is exported, with the files still to be fetched. */
export interface Results {
  experiment: ExperimentView;
  leaderboard: LeaderboardItem[];
  models: ModelView[];
  experimentFiles: FileSource;
  modelFiles(model: ModelView): FileSource;
}

function checkEnded({ id, name, status }: ExperimentView): void {
  if (hasEnded(status)) return;
  throw new Refusal(
    `${quote(name)} is still ${status}, and MLflow cannot take back a score. Export it when it has ended, or stop it with \`gridfold cancel ${id}\`.`,
    "conflict",
  );
}

async function onnxOf(file: Uint8Array): Promise<Uint8Array | undefined> {
  const model = await loadModel(file);
  try {
    return model.toOnnx();
  } catch (error) {
    // ONNX cannot express every model.
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

async function* readModelFiles(
  client: Client,
  model: ModelView,
): AsyncIterable<File> {
  const folder = model.refittedFrom === null ? "model" : "model-all-rows";
  const file = await client.downloadModel(model.id);
  yield [`${folder}/model.gridfold`, file];
  yield jsonFile(`${folder}/model.json`, model);
  const onnx = await onnxOf(file);
  if (onnx) yield [`${folder}/model.onnx`, onnx];
}

export async function readResults(
  client: Client,
  found: ExperimentView,
): Promise<Results> {
  checkEnded(found);
  const { id } = found;
  // One answer has every candidate. The leaderboard's pages would shift if a retry began.
  const json = (await client.exportExperiment(id, "json")).toString();
  const { leaderboard, ...experiment } = JSON.parse(json) as ExperimentView & {
    leaderboard: LeaderboardItem[];
  };
  checkEnded(experiment);
  return {
    experiment,
    leaderboard,
    models: await client.list<ModelView>(`/models?experiment=${id}`),
    experimentFiles: {
      version: digestOf(json),
      async *read() {
        yield ["config.yaml", stringify(experiment.config)];
        yield ["leaderboard.csv", await client.exportExperiment(id, "csv")];
        yield ["experiment.json", json];
      },
    },
    modelFiles: (model) => ({
      version: model.id,
      read: () => readModelFiles(client, model),
    }),
  };
}
