import {
  monotoneDirections,
  PROBLEM_WORDS,
  Refusal,
  type NamedColumn,
  type ParamValue,
  type Problem,
} from "@gridfold/spec";
import { refuseIdleStopping } from "../features/held-out.js";

type Stated = (key: string) => ParamValue[];

/** Parameters that do nothing unless another has a certain value, which is not its default. */
const NEEDS_OBJECTIVE = {
  alpha: "quantile",
  huberDelta: "huber",
  tweedieVariancePower: "tweedie",
};

const QUANTILE_WARNING =
  "predicts a quantile, but every metric judges it as a prediction of the target itself. Its scores, rank and comparison with " +
  "the baseline therefore favour the least extreme candidate. Give it no grid, and read the pinball loss in its learning curve.";

function checkObjectives(stated: Stated, { kind }: Problem): void {
  for (const objective of stated("objective").filter(
    (each) => each !== "auto",
  )) {
    const meant =
      objective === "logistic"
        ? "binary"
        : objective === "softmax"
          ? "multiclass"
          : "regression";
    if (meant === kind) continue;
    throw Refusal.at(
      "objective",
      `${String(objective)} predicts ${PROBLEM_WORDS[meant]}, and the target is ${PROBLEM_WORDS[kind]}. Remove it.`,
    );
  }
  for (const [key, objective] of Object.entries(NEEDS_OBJECTIVE)) {
    if (stated(key).length === 0 || stated("objective").includes(objective)) {
      continue;
    }
    const hint =
      key === "alpha"
        ? " The L1 penalty is `regAlpha`, and Huber's threshold is `huberDelta`."
        : "";
    throw Refusal.at(
      key,
      `does nothing without \`objective: ${objective}\`.${hint}`,
    );
  }
}

/** Refuses parameters that do not suit each other or the data. */
export function checkEntry(
  stated: Stated,
  features: NamedColumn[],
  problem: Problem,
) {
  checkObjectives(stated, problem);
  refuseIdleStopping(stated, ["earlyStoppingRounds", "validationFraction"]);
  for (const constraints of stated("monotoneConstraints")) {
    const isConstrained = monotoneDirections(
      String(constraints),
      features,
    ).some(Boolean);
    if (!isConstrained || problem.kind !== "multiclass") continue;
    throw Refusal.at(
      "monotoneConstraints",
      "are for a number or two classes, since more classes have no order.",
    );
  }
  const counts = stated("objective").find(
    (each) => each === "poisson" || each === "tweedie",
  );
  return {
    ...(counts && {
      targets: { least: 0, neededBy: `The objective ${counts}` },
    }),
    ...(stated("objective").includes("quantile") && {
      warning: QUANTILE_WARNING,
    }),
  };
}
