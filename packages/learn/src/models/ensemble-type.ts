import { counted, Refusal, type ParamsOf } from "@gridfold/spec";
import { groupBy } from "../numeric/group-by.js";
import type { ModelType, Shape } from "./model-type.js";
import type { TrainingSet } from "../features/training.js";
import { withArena } from "../wasm/arena.js";
import { binningsOf, binOnce, binTraining } from "../trees/bin-training.js";
import { isSoundEnsemble } from "../trees/check-state.js";
import { predictEnsemble, type EnsembleState } from "../trees/ensemble.js";
import { checkResolution } from "../trees/fixed-point.js";
import type { BinnedTraining, GrownTree } from "../trees/grower.js";
import { strideOf } from "../trees/records.js";
import {
  keepTrees,
  SharedFit,
  type Ensemble,
  type FitContext,
} from "../trees/shared-fit.js";

/** Three copies of the training records and the scored ones must fit in the 4 GiB arena. */
const MOST_RECORD_BYTES = 3.5 * 2 ** 30;

function normalised(gains: Float64Array): Float64Array {
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  return total > 0 ? gains.map((gain) => gain / total) : gains;
}

function estimateCost(
  trees: number,
  depth: number,
  maxBins: number,
  shape: Shape,
): number {
  const { trainRows, scoredRows, features } = shape;
  const binning = 15 * features * (trainRows + scoredRows);
  const passes = depth * (trainRows * (1 + 0.2 * features) + scoredRows);
  const nodes =
    Math.min(2 ** depth, trainRows) * features * (100 + 2 * maxBins);
  return binning + trees * (passes + nodes + 5000);
}

function checkShape({ refitRows, features }: Shape): void {
  const mostRows = Math.floor(MOST_RECORD_BYTES / (3 * strideOf(features)));
  if (refitRows <= mostRows) return;
  throw new Refusal(
    `Trees on ${counted(features, "feature")} can train on at most ${counted(mostRows, "row")}. ` +
      "Use fewer features, or keep fewer rows with `where`.",
  );
}

export function ensembleType<Params extends ParamsOf<"tree">>(
  ensemble: Ensemble<Params> &
    Pick<ModelType<Params, unknown>, "treeCount" | "shorten" | "resolve">,
): ModelType<Params, EnsembleState> {
  const fitKey = (params: Params) => {
    const { maxBins, minInstancesPerNode, minInfoGain } = params;
    return JSON.stringify([
      maxBins,
      minInstancesPerNode,
      minInfoGain,
      ensemble.mustMatch(params),
    ]);
  };
  const growAll = (
    training: TrainingSet,
    group: Params[],
    context: FitContext,
    from?: number,
    to?: number,
  ): GrownTree[] =>
    withArena((arena) =>
      keepTrees(
        new SharedFit(ensemble, group).trees(
          training,
          () => binTraining(arena, training, group[0].maxBins),
          context,
          from,
          to,
        ),
      ),
    );

  return {
    fitKey,
    treeCount: ensemble.treeCount,
    shorten: ensemble.shorten,
    resolve: ensemble.resolve,
    exportsAs: "trees",
    givesLogOdds: ({ sumsLogOdds }) => sumsLogOdds === true,
    advice: { overfit: "a smaller maxDepth or a larger minInstancesPerNode" },
    isSound: isSoundEnsemble,
    checkTargets: checkResolution,
    sharesAcrossFolds: false,
    checkShape,
    predict: predictEnsemble,

    cost(group, shape) {
      const { size, depths } = new SharedFit(ensemble, group);
      const trees = size * (ensemble.effort?.(group[0]) ?? 1);
      return (
        estimateCost(trees, Math.max(...depths), group[0].maxBins, shape) +
        5 * group.length * shape.scoredRows
      );
    },

    // Three copies of each training record, and a sum for each depth of each scored one.
    memory: (group, { trainRows, scoredRows, features }) =>
      trainRows *
        (3 * strideOf(features) +
          ((ensemble.effort?.(group[0]) ?? 1) > 1 ? 32 : 0)) +
      scoredRows *
        (strideOf(features) + 8 * new SharedFit(ensemble, group).depths.length),

    ...(ensemble.averages && {
      independentTrees: {
        extent(group) {
          const { size, depths } = new SharedFit(ensemble, group);
          return { trees: size, depth: Math.max(...depths) };
        },
        grow: growAll,
      },
    }),

    predictEach(training, candidates, inputs, emit, context) {
      for (const sameBins of groupBy(
        candidates.keys(),
        (index) => candidates[index].maxBins,
      )) {
        const { maxBins } = candidates[sameBins[0]];
        const groups = groupBy(sameBins, (index) => fitKey(candidates[index]));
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
              )) {
                emit(members[member], predictions);
              }
            });
          }
        });
      }
    },

    fit(training, params, context) {
      const { averages } = ensemble;
      const kept = growAll(training, [params], context);
      const totalGains = new Float64Array(training.encodings.length);
      for (const { gains } of kept) {
        (averages ? normalised(gains) : gains).forEach(
          (gain, at) => (totalGains[at] += gain),
        );
      }
      return {
        binnings: binningsOf(training, params.maxBins),
        trees: kept.map((tree) => ({ nodes: tree.nodes, depth: tree.depth })),
        averages,
        ...(ensemble.sumsLogOdds?.(params) && { sumsLogOdds: true }),
        importances: [...normalised(totalGains)],
      };
    },

    explain: ({ importances }, encodings) => ({
      featureImportances: Object.fromEntries(
        encodings.map(({ name }, feature) => [name, importances[feature]]),
      ),
    }),
  };
}
