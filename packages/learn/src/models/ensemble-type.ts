import { counted, limits, Refusal, type ParamsOf } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import { groupBy } from "../numeric/group-by.js";
import type { ModelType, Shape } from "./model-type.js";
import { toProbabilities } from "../numeric/sigmoid.js";
import type { TrainingSet } from "../study/study.js";
import { withArena } from "../wasm/arena.js";
import { binningsOf, binOnce, binTraining } from "../trees/bin-training.js";
import type { Binning } from "../trees/binning.js";
import type { BinnedTraining, GrownTree } from "../trees/grower.js";
import { binRows, strideOf } from "../trees/records.js";
import { keepTrees, SharedFit, type Ensemble } from "../trees/shared-fit.js";
import type { Tree } from "../trees/tree.js";
import { Walker } from "../trees/walker.js";

export interface EnsembleState {
  binnings: Binning[];
  trees: Tree[];
  averages: boolean;
  /** Whether the sum is turned into a probability. */
  sumsLogOdds?: true;
  importances: number[];
}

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

function predict(
  { binnings, trees, averages, sumsLogOdds }: EnsembleState,
  inputs: Inputs,
): Float64Array {
  return withArena((arena) => {
    const walker = new Walker(arena, binRows(arena, inputs, binnings), [
      limits.depth,
    ]);
    for (const tree of trees) walker.add(tree);
    const sums = walker.read(limits.depth, averages ? trees.length : 1);
    return sumsLogOdds ? toProbabilities(sums) : sums;
  });
}

export function ensembleType<Params extends ParamsOf<"tree">>(
  ensemble: Ensemble<Params>,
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
    from?: number,
    to?: number,
  ): GrownTree[] =>
    withArena((arena) =>
      keepTrees(
        new SharedFit(ensemble, group).trees(
          training,
          () => binTraining(arena, training, group[0].maxBins),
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
    reads: "features",
    sharesAcrossFolds: false,
    checkShape,
    predict,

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

    predictEach(training, candidates, inputs, emit) {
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
              const trees = fit.trees(training, () => shared ?? bin());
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

    fit(training, params) {
      const { averages } = ensemble;
      const kept = growAll(training, [params]);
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
