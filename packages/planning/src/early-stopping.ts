import { isRange, Refusal, type SubmittedConfig } from "@gridfold/spec";

/** Checked when planning rather than parsing, so that stored configs stay readable. */
export function checkEarlyStopping({ models }: SubmittedConfig): void {
  models.forEach(({ params, grid }, index) => {
    const fractions = grid.validationFraction ?? [
      params.validationFraction ?? 0,
    ];
    if (isRange(fractions) || fractions.some((each) => Number(each) > 0)) {
      return;
    }
    const idle = ["patience", "validationTol"].find(
      (key) => key in params || key in grid,
    );
    if (idle === undefined) return;
    throw Refusal.at(
      `models[${index}].${idle in grid ? "grid" : "params"}.${idle}`,
      "does nothing unless rows are set aside to stop early. Add `validationFraction: 0.2` to `params`, or remove it.",
    );
  });
}
