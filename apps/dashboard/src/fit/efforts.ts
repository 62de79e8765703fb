import type { Effort } from "@gridfold/spec";

export const EFFORT_NOTES: Record<Effort, string> = {
  quick: "A few models, for a first look.",
  standard: "More models. Right for most tables.",
  best: "The most models. It takes several times as long.",
};
