import { countLabels, type StoredDataset } from "@gridfold/datasets";
import {
  counted,
  groupLabels,
  quote,
  Refusal,
  type ColumnSummary,
  type Label,
} from "@gridfold/spec";

const LISTED_LABELS = 20;

export interface Task {
  classifies: boolean;
  /** Of two numbers, the higher. Planning chooses between words. */
  positiveLabel?: Label;
}

/** Any target of two values is taken for labels. */
export async function proposeTask(
  dataset: StoredDataset,
  { name, type, max }: ColumnSummary,
  distinct: number,
): Promise<Task> {
  if (type === "number" && distinct === 2) {
    return { classifies: true, positiveLabel: Number(max) };
  }
  if (type !== "text") return { classifies: distinct === 2 };
  const [first = { values: [], counts: [] }] = await countLabels(dataset, [
    name,
  ]);
  const labels = groupLabels(first).map(({ label }) => quote(String(label)));
  const count = distinct - (first.values.length - labels.length);
  if (count === 2) return { classifies: true };
  const listed = labels.slice(0, LISTED_LABELS).join(", ");
  throw Refusal.at(
    "--target",
    `${quote(name)} has ${counted(count, "label")} (${listed}${count > LISTED_LABELS ? " and more" : ""}), and a classification needs exactly two. ` +
      "Choose a column of numbers or of two labels, or make one that tells one label from the rest.",
  );
}
