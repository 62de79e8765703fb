import { loadModel } from "@gridfold/library";
import { modelFileName, type ModelView } from "@gridfold/spec";
import { withClient } from "../client/connect.js";
import { findDiagnostics } from "../client/find-diagnostics.js";
import { findExperiment } from "../client/find-experiment.js";
import { classBlocks } from "../output/classes.js";
import { modelBlocks, printModels } from "../output/model.js";
import { printable, printBlocks, printJson } from "../output/terminal.js";
import { isModelId, openModel } from "../scoring/open-model.js";
import { checkOutput, writeWhole } from "../scoring/whole-file.js";

interface Common {
  url?: string;
  json?: boolean;
}

export function list({
  url,
  json,
  experiment,
}: Common & { experiment?: string }): Promise<void> {
  return withClient(url, async (client) => {
    const filter =
      experiment === undefined
        ? ""
        : `?experiment=${(await findExperiment(client, experiment)).id}`;
    const models = await client.list<ModelView>(`/models${filter}`);
    (json ? printJson : printModels)(models);
  });
}

export async function show(
  reference: string,
  { url, json }: Common,
): Promise<void> {
  if (!isModelId(reference)) {
    const details = (await loadModel(reference)).describe();
    return json ? printJson(details) : printBlocks(...modelBlocks(details));
  }
  await withClient(url, async (client) => {
    const model = await client.getModel(reference);
    if (json) return printJson(model);
    const diagnostics = await findDiagnostics(client, model);
    printBlocks(...modelBlocks(model), ...classBlocks(model, diagnostics));
  });
}

export async function download(
  reference: string,
  flags: { url?: string; format?: string; output?: string },
): Promise<void> {
  const format =
    flags.format ?? (/\.onnx$/i.test(flags.output ?? "") ? "onnx" : "gridfold");
  // Loading it proves that the download is whole.
  const model = await openModel(reference, flags.url);
  if (!model) return;
  const { id = "local", model: name, type } = model.describe();
  const output =
    flags.output ?? modelFileName({ id, model: name ?? type }, format);
  await checkOutput(output, [reference], true);
  await writeWhole(output, [
    format === "onnx" ? model.toOnnx() : model.toBytes(),
  ]);
  if (output !== "-") console.log(printable(output));
}
