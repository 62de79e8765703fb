import { isDeepStrictEqual } from "node:util";
import { EFFORTS, type Effort, type ModelEntry } from "@gridfold/spec";
import {
  sizedBoost,
  sizedForest,
  sizedNetwork,
  timesAffordable,
  twoDigits,
  type Sized,
  type TableSize,
} from "./sizing.js";

/** All that the choice of members may depend on. */
export interface TableFacts extends TableSize {
  /** How many of the features are numbers. */
  numbers: number;
  targetDeviation: number;
  /** Whether every target is above 0, with a long tail of large ones. */
  isSkewed: boolean;
  /** Present for station data in which every row has a place and a time, and no weight. */
  kernel?: Pick<ModelEntry, "params" | "grid">;
  /** Whether the folds' models, between them, learn from every training row. Not so with time or holdout. */
  foldsCoverRows: boolean;
}

type Member = (Sized & Omit<Partial<ModelEntry>, "name">) | undefined;

/** With fewer rows, a made-up feature that seems to help is mostly chance. */
const LEAST_ROWS_FOR_EXTRA = 2000;

/** Nothing if it has so many columns that it would take longer than the stronger members. */
function linearOf(facts: TableFacts): Member {
  const { rows, width, problem, targetDeviation } = facts;
  const isRegression = problem.kind === "regression";
  const type = isRegression ? "linear" : "logistic";
  // A regression's penalty is in the target's unit.
  const penalty = isRegression ? (width / rows) * targetDeviation : 10 / rows;
  const params = {
    regParam: twoDigits(Math.min(0.3 * targetDeviation, penalty)),
  };
  return timesAffordable(facts, 2, type, params) >= 1
    ? { type, params }
    : undefined;
}

/**
 * What each effort adds to the one before, by name. Members that differ make different mistakes. Made-up
 * features and the logarithm help on some tables and harm on others, so only some members have them.
 */
function membersOf(facts: TableFacts): Record<Effort, Record<string, Member>> {
  const { rows, numbers, isSkewed, kernel } = facts;
  const canCombine = numbers > 1 && rows >= LEAST_ROWS_FOR_EXTRA;
  const extra = (extraFeatures: number) => canCombine && { extraFeatures };
  const logged = isSkewed && { logTarget: true };
  const linear = linearOf(facts);
  const boost = sizedBoost.bind(undefined, facts);
  const network = sizedNetwork.bind(undefined, facts);
  const smooth = { maxBins: 2, activation: "relu", hiddenLayerSizes: "96,48" };
  const fine = { maxBin: "auto", validationFraction: "auto" };
  const wide = { hiddenLayerSizes: "128,128,64", learningRate: 0.005 };
  const symmetric = { growPolicy: "symmetric", maxDepth: rows < 3000 ? 4 : 6 };
  const leafwise = {
    growPolicy: "lossguide",
    colsampleBynode: 0.4,
    subsample: 0.75,
  };
  return {
    quick: {
      // It takes no time, so even the shortest time budget has a model.
      [linear?.type ?? "linear"]: linear,
      boost: { ...boost(1.8), ...extra(4) },
      mlp: network(2.2),
      extraTrees: sizedForest(facts),
    },
    standard: {
      "boost-long": boost(10),
      "mlp-long": network(7),
      kernel: kernel && { type: "kernel", ...kernel },
      "boost-symmetric": { ...boost(4, symmetric), ...extra(10), ...logged },
      "mlp-smooth": { ...network(3.5, smooth), ...extra(10), ...logged },
    },
    best: {
      "boost-fine": { ...boost(40, fine), ...extra(10) },
      "mlp-wide": { ...network(35, wide), ...extra(10) },
      "boost-leafwise": { ...boost(10, leafwise), ...logged },
      "mlp-deep": {
        ...network(20, { hiddenLayerSizes: "64,64,64,64" }),
        ...logged,
      },
      "extraTrees-narrow": {
        ...sizedForest(facts, { featureSubsetStrategy: "onethird" }),
        ...extra(10),
      },
    },
  };
}

/** The entries of `models: auto`: the ensemble, and then its members, most useful first. */
export function portfolioOf(effort: Effort, facts: TableFacts): ModelEntry[] {
  const members = membersOf(facts);
  const named = EFFORTS.slice(0, EFFORTS.indexOf(effort) + 1).flatMap((each) =>
    Object.entries(members[each]),
  );
  // On a tiny table, a larger allowance may buy nothing more.
  const isNew = (member: Member, at: number) =>
    named.findIndex(([, other]) => isDeepStrictEqual(other, member)) === at;
  const entries = named.flatMap(([name, member], at) =>
    member && isNew(member, at) ? [{ name, grid: {}, ...member }] : [],
  );
  const params = { foldModels: facts.foldsCoverRows };
  return [{ name: "ensemble", type: "ensemble", params, grid: {} }, ...entries];
}
