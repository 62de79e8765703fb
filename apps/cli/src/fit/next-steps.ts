import { EFFORTS, type ExperimentView, type ModelView } from "@gridfold/spec";
import { thresholdLines } from "../output/model.js";
import { tableLines, textColumn } from "../output/table.js";
import { printable, shellWord, styled } from "../output/terminal.js";
import { savesOnnx, type FitFlags } from "./flags.js";

/** Where the model is, and what to type next. */
export function nextStepLines(
  experiment: ExperimentView,
  model: ModelView,
  output: string,
  flags: FitFlags,
): string[] {
  const server =
    flags.url === undefined ? "" : ` --url ${shellWord(flags.url)}`;
  // Only Gridfold's own files can be given to `predict`.
  const reference = savesOnnx(flags)
    ? `${model.id}${server}`
    : shellWord(output.startsWith("-") ? `./${output}` : output);
  const predict = `gridfold predict ${reference} NEW.csv`;
  const higher =
    EFFORTS[EFFORTS.findIndex((each) => each === flags.effort) + 1];
  const steps: (string[] | false | undefined)[] = [
    ["To predict", predict],
    model.hasIntervals && ["With intervals", `${predict} --interval 0.9`],
    model.hasContributions && ["With reasons", `${predict} --explain`],
    ["For all scores", `gridfold show ${experiment.id}${server}`],
    flags.url === undefined && ["For the dashboard", "gridfold up"],
    higher && [
      "To try harder",
      `the same command with --effort ${higher}, which reuses these fits`,
    ],
  ];
  const shown = steps.filter((step) => Array.isArray(step));
  const [, ...lines] = tableLines([
    textColumn(
      "",
      shown.map(([purpose]) => `${purpose}:`),
    ),
    textColumn(
      "",
      shown.map(([, command = ""]) => command),
    ),
  ]);
  return [
    styled("bold", printable(`Saved ${output} (${model.model}, ${model.id})`)),
    ...thresholdLines(model),
    ...lines,
  ];
}
