import { readFile } from "node:fs/promises";
import path from "node:path";
import {
  datasetFiles,
  parse,
  checkConfig,
  parseYaml,
  Refusal,
  type CheckedConfig,
} from "@gridfold/spec";
import { findFiles, isFile, type LocalDataset } from "./local-dataset.js";

export interface ConfigFile {
  /** When the config lists files, `dataset` is a stand-in until they are uploaded. */
  config: CheckedConfig;
  local: LocalDataset | undefined;
}

export async function readYamlFile(file: string): Promise<unknown> {
  if (!(await isFile(file))) throw new Refusal(`There is no file ${file}.`);
  return parseYaml(await readFile(file), file);
}

function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Checks the whole config and finds its files, before anything is started or sent. */
export async function readConfigFile(
  file: string,
  dataFolder: string | undefined,
): Promise<ConfigFile> {
  const given = await readYamlFile(file);
  if (!isMapping(given)) {
    throw new Refusal(
      `${file} is not a config, which has name, dataset, target and models.`,
    );
  }
  const folder = path.resolve(dataFolder ?? path.dirname(file));
  const { dataset } = given;
  if (
    typeof dataset === "string" &&
    /[./]/.test(dataset) &&
    (await isFile(path.resolve(folder, dataset)))
  ) {
    given.dataset = { files: [dataset] };
  }
  if (!isMapping(given.dataset)) {
    return { config: checkConfig(given), local: undefined };
  }

  const config = checkConfig({ ...given, dataset: "files" });
  const { files, stations, ...options } = parse(datasetFiles, given.dataset, [
    "dataset",
  ]);
  const local = await findFiles(files, stations, options, {
    folder,
    cure: "Say where the config's files are with --data DIR.",
  });
  return { config, local };
}
