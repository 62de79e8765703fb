import { surveyRows, type StoredDataset } from "@gridfold/datasets";
import {
  limits,
  Refusal,
  shufflesRows,
  type Design,
  type ExperimentConfig,
  type Plan,
} from "@gridfold/spec";
import { sizeFolds } from "./folds.js";
import { findStructure } from "./position.js";

/** The station and time columns by which the selected rows could really be folded instead of shuffled. */
export async function findUsableStructure(
  config: ExperimentConfig,
  { selection }: Design,
  dataset: StoredDataset,
): Promise<Plan["structure"]> {
  const found = await findStructure(dataset);
  if (!shufflesRows(config.validation.method)) return found;
  const canFold = async (method: "group" | "time", column?: string) => {
    if (column === undefined) return false;
    const required = [...new Set([...selection.required, column])];
    const survey = await surveyRows(
      dataset,
      { ...selection, required },
      { distinct: [], valueCounts: column },
    );
    const values = survey.valueCounts?.values.length ?? 0;
    if (values < 2 || values > limits.foldValues) return false;
    const { repeats: _, ...others } = config.validation;
    try {
      sizeFolds(
        { ...config, validation: { ...others, method, column } },
        survey,
      );
      return true;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  };
  const { station, time } = found ?? {};
  return {
    ...((await canFold("group", station)) && { station }),
    ...((await canFold("time", time)) && { time }),
  };
}
