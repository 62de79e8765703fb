import { byFeatureName } from "../features/encoding.js";
import { groupBy } from "../numeric/group-by.js";
import { normalised } from "../numeric/statistics.js";
import type { ModelType, Shape } from "./model-type.js";
import type { TrainingSet } from "../features/training.js";
import { withArena } from "../wasm/arena.js";
import {
  binningsOf,
  binOnce,
  binTraining,
  type BinnedTraining,
} from "../trees/bin-training.js";
import { isSoundEnsemble } from "../trees/check-state.js";
import { predictEnsemble, type EnsembleState } from "../trees/ensemble.js";
import { checkResolution } from "../trees/fixed-point.js";
import type { GrownTree } from "../trees/grower.js";
import {
  checkShape,
  estimateCost,
  estimateMemory,
  estimateTreeBytes,
  type Extent,
} from "../trees/estimates.js";
import { withLeafShares } from "../trees/leaf-shares.js";
import { priorOf } from "../trees/prior.js";
import {
  keepTrees,
  SharedFit,
  type Ensemble,
  type FitContext,
  type TreeParams,
} from "../trees/shared-fit.js";
import { MOST_SPREAD } from "../trees/weights.js";

function fitKey<Params extends TreeParams>(
  ensemble: Ensemble<Params>,
  params: Params,
): string {
  const { maxBins, minInstancesPerNode, minInfoGain } = params;
  return JSON.stringify([
    maxBins,
    minInstancesPerNode,
    minInfoGain,
    ensemble.mustMatch(params),
  ]);
}

function extentOf<Params extends TreeParams>(
  ensemble: Ensemble<Params>,
  group: Params[],
  { features }: Shape,
): Extent {
  const { size, depths } = new SharedFit(ensemble, group);
  return {
    trees: size,
    ...ensemble.work?.(group[0], features),
    leafSize: group[0].minInstancesPerNode,
    depths,
    maxBins: group[0].maxBins,
    candidates: group.length,
  };
}

function growAll<Params extends TreeParams>(
  ensemble: Ensemble<Params>,
  training: TrainingSet,
  group: Params[],
  context: FitContext,
  from?: number,
  to?: number,
  convert?: (tree: GrownTree) => GrownTree,
): GrownTree[] {
  return withArena((arena) => {
    const bin = () => binTraining(arena, training, group[0].maxBins);
    const fit = new SharedFit(ensemble, group);
    return keepTrees(fit.trees(training, bin, context, from, to), convert);
  });
}

function fitEnsemble<Params extends TreeParams>(
  ensemble: Ensemble<Params>,
  training: TrainingSet,
  params: Params,
  context: FitContext,
): EnsembleState {
  const { averages, growsFully } = ensemble;
  const size = ensemble.size(params);
  const convert = growsFully && withLeafShares;
  const kept = growAll(ensemble, training, [params], context, 0, size, convert);
  const prior = growsFully && priorOf(training);
  const totalGains = new Float64Array(training.encodings.length);
  for (const { gains } of kept) {
    (averages ? normalised(gains) : gains).forEach(
      (gain, at) => (totalGains[at] += gain),
    );
  }
  return {
    binnings: binningsOf(training, params.maxBins),
    trees: kept.map(({ nodes, depth, shares, leafShares }) => ({
      nodes,
      depth,
      ...(shares && { shares }),
      ...(leafShares && { leafShares }),
    })),
    averages,
    ...(ensemble.sumsLogOdds?.(params) && { sumsLogOdds: true }),
    ...(prior && { prior }),
    importances: [...normalised(totalGains)],
  };
}

/** Bins the rows once for each `maxBins`, and grows trees once for each fit key. */
function predictEach<Params extends TreeParams>(
  ensemble: Ensemble<Params>,
  ...[training, candidates, inputs, emit, context]: Parameters<
    NonNullable<ModelType<Params, EnsembleState>["predictEach"]>
  >
): void {
  const { outputs } = training.problem;
  const prior = ensemble.growsFully && priorOf(training);
  for (const sameBins of groupBy(
    candidates.keys(),
    (index) => candidates[index].maxBins,
  )) {
    const { maxBins } = candidates[sameBins[0]];
    const groups = groupBy(sameBins, (index) =>
      fitKey(ensemble, candidates[index]),
    );
    withArena((arena) => {
      const [scored] = binOnce(
        arena,
        training,
        inputs,
        maxBins,
        () => undefined,
      );
      const bin = () => binTraining(arena, training, maxBins);
      const shared: BinnedTraining | undefined =
        groups.length > 1 ? { ...bin(), isShared: true } : undefined;
      for (const members of groups) {
        const fit = new SharedFit(
          ensemble,
          members.map((index) => candidates[index]),
        );
        arena.scope(() => {
          const trees = fit.trees(training, () => shared ?? bin(), context);
          for (const [member, predictions] of fit.predict(
            arena,
            trees,
            scored,
            outputs,
            prior,
          )) {
            emit(members[member], predictions);
          }
        });
      }
    });
  }
}

export function ensembleType<Params extends TreeParams>(
  ensemble: Ensemble<Params> &
    Pick<
      ModelType<Params, unknown>,
      "treeCount" | "shorten" | "resolve" | "checkEntry"
    >,
): ModelType<Params, EnsembleState> {
  return {
    fitKey: (params) => fitKey(ensemble, params),
    treeCount: ensemble.treeCount,
    shorten: ensemble.shorten,
    resolve: ensemble.resolve,
    checkEntry: ensemble.checkEntry,
    ...(ensemble.growsFully && { keepsRows: true }),
    exportsAs: "trees",
    givesLogOdds: ({ sumsLogOdds }) => sumsLogOdds === true,
    advice: { overfit: "a smaller maxDepth or a larger minInstancesPerNode" },
    isSound: isSoundEnsemble,
    checkTargets: checkResolution,
    mostWeightSpread: MOST_SPREAD,
    sharesAcrossFolds: false,
    checkShape,
    cost: (group, shape) =>
      estimateCost(extentOf(ensemble, group, shape), shape),
    memory: (group, shape) =>
      estimateMemory(extentOf(ensemble, group, shape), shape),
    fit: (...given) => fitEnsemble(ensemble, ...given),
    predict: predictEnsemble,
    predictEach: (...given) => predictEach(ensemble, ...given),

    ...(ensemble.averages && {
      independentTrees: {
        extent(group, shape) {
          const extent = extentOf(ensemble, group, shape);
          return {
            trees: extent.trees,
            bytes: estimateTreeBytes(extent, shape),
          };
        },
        grow: (...given) => growAll(ensemble, ...given),
      },
    }),

    explain: ({ importances }, encodings) => ({
      featureImportances: byFeatureName(encodings, importances),
    }),
  };
}
