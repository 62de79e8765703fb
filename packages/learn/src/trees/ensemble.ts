import { counted, limits, Refusal, type ParamsOf } from "@gridfold/spec";
import type { Inputs } from "../features/encoding.js";
import { groupBy } from "../group-by.js";
import type { ModelType, Shape } from "../models/model-type.js";
import { toProbabilities } from "../sigmoid.js";
import type { TrainingSet } from "../study.js";
import { withArena, type Arena } from "../wasm/arena.js";
import { learnBinnings, type Binning } from "./binning.js";
import { writeTargets } from "./fixed-point.js";
import type { BinnedTraining, GrownTree } from "./grower.js";
import { binRows, strideOf, type Records } from "./records.js";
import { NODE_BYTES, type Tree } from "./tree.js";
import { Walker } from "./walker.js";

/** What sets a single tree, a forest and boosted trees apart. */
export interface Ensemble<Params> extends Pick<
  ModelType<Params, unknown>,
  "treeCount" | "resolve"
> {
  /** What besides `maxBins`, `minInstancesPerNode` and `minInfoGain` a shared fit must match. */
  mustMatch(params: Params): unknown[];
  size(params: Params): number;
  /** Whether the prediction is the trees' mean rather than their sum. */
  averages: boolean;
  sumsLogOdds?(params: Params): boolean;
  /** What one tree costs beside a plain one. */
  effort?(params: Params): number;
  /** Grows trees until it is no longer asked or stops early, each independent of how many follow. */
  grow(
    training: BinnedTraining,
    params: Params,
    seed: number,
  ): Iterable<GrownTree>;
}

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

function binTraining(
  arena: Arena,
  training: TrainingSet,
  maxBins: number,
): BinnedTraining {
  const binnings = learnBinnings(
    training,
    maxBins,
    training.study.settings.seed,
  );
  const records = binRows(arena, training.inputs, binnings);
  return {
    arena,
    binnings,
    records,
    targets: training.targets,
    classifies: training.study.design.classes !== undefined,
    ...writeTargets(arena, records, training.targets),
  };
}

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
  const depthsOf = (group: Params[]) =>
    [...new Set(group.map((params) => params.maxDepth))].sort((a, b) => a - b);
  const largestOf = (group: Params[]) =>
    group.reduce((most, params) => Math.max(most, ensemble.size(params)), 0);

  /** Grows the group's deepest and largest member, and reads the others off on the way. */
  function* predictGroup(
    training: BinnedTraining,
    group: Params[],
    scored: Records,
    seed: number,
  ) {
    const depths = depthsOf(group);
    const walker = new Walker(training.arena, scored, depths);
    const due = [...group.keys()].sort(
      (a, b) => ensemble.size(group[b]) - ensemble.size(group[a]),
    );
    const deepest = { ...group[0], maxDepth: depths[depths.length - 1] };
    let size = 0;
    const read = (depth: number) => {
      const sums = walker.read(depth, ensemble.averages ? size : 1);
      return ensemble.sumsLogOdds?.(deepest) ? toProbabilities(sums) : sums;
    };
    // The predictions before the trees that are still unproven. Such a group has one depth.
    let proven: Float64Array | undefined;
    for (const tree of ensemble.grow(training, deepest, seed)) {
      proven = tree.isUnproven ? (proven ?? read(deepest.maxDepth)) : undefined;
      walker.add(tree);
      size++;
      while (ensemble.size(group[due[due.length - 1]]) === size) {
        const [member] = due.splice(-1);
        yield [member, proven ?? read(group[member].maxDepth)] as const;
        if (due.length === 0) return;
      }
    }
    for (const member of due) {
      yield [member, proven ?? read(group[member].maxDepth)] as const;
    }
  }

  return {
    fitKey,
    treeCount: ensemble.treeCount,
    resolve: ensemble.resolve,
    reads: "features",
    sharesAcrossFolds: false,
    checkShape,
    predict,

    cost: (group, shape) =>
      estimateCost(
        largestOf(group) * (ensemble.effort?.(group[0]) ?? 1),
        Math.max(...depthsOf(group)),
        group[0].maxBins,
        shape,
      ) +
      5 * group.length * shape.scoredRows,

    predictEach(training, candidates, inputs, emit) {
      const { seed } = training.study.settings;
      for (const sameBins of groupBy(
        candidates.keys(),
        (index) => candidates[index].maxBins,
      )) {
        withArena((arena) => {
          const binned = binTraining(
            arena,
            training,
            candidates[sameBins[0]].maxBins,
          );
          const scored = binRows(arena, inputs, binned.binnings);
          for (const members of groupBy(sameBins, (index) =>
            fitKey(candidates[index]),
          )) {
            const group = members.map((index) => candidates[index]);
            arena.scope(() => {
              for (const [member, predictions] of predictGroup(
                binned,
                group,
                scored,
                seed,
              )) {
                emit(members[member], predictions);
              }
            });
          }
        });
      }
    },

    fit: (training, params) =>
      withArena((arena) => {
        const { averages } = ensemble;
        const binned = binTraining(arena, training, params.maxBins);
        const grown: GrownTree[] = [];
        let nodes = 0;
        for (const tree of ensemble.grow(
          binned,
          params,
          training.study.settings.seed,
        )) {
          nodes += tree.nodes.length / NODE_BYTES;
          if (nodes > limits.modelNodes) {
            throw new Refusal(
              `A saved model may have at most ${counted(limits.modelNodes, "node")}. ` +
                "Lower maxDepth or the number of trees, or raise minInstancesPerNode.",
              "too-large",
            );
          }
          if (grown.push(tree) === ensemble.size(params)) break;
        }
        const kept = grown.slice(
          0,
          grown.findLastIndex(({ isUnproven }) => !isUnproven) + 1,
        );
        const totalGains = new Float64Array(binned.binnings.length);
        for (const { gains } of kept) {
          (averages ? normalised(gains) : gains).forEach(
            (gain, at) => (totalGains[at] += gain),
          );
        }
        return {
          binnings: binned.binnings,
          trees: kept.map((tree) => ({ nodes: tree.nodes, depth: tree.depth })),
          averages,
          ...(ensemble.sumsLogOdds?.(params) && { sumsLogOdds: true }),
          importances: [...normalised(totalGains)],
        };
      }),

    explain: ({ importances }, encodings) => ({
      featureImportances: Object.fromEntries(
        encodings.map(({ name }, feature) => [name, importances[feature]]),
      ),
    }),
  };
}
