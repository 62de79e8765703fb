import { holdOut } from "../features/held-out.js";
import type { TrainingSet } from "../features/training.js";
import { groupBy } from "../numeric/group-by.js";
import { hash, Purpose, seedKey } from "../numeric/random.js";
import { FitFailure } from "../problem/fit-failure.js";
import { withArena, type Arena } from "../wasm/arena.js";
import { learnCodings } from "./coding.js";
import { curveOf, measureImportances } from "./explain.js";
import { LANES } from "./layout.js";
import { Passes } from "./passes.js";
import {
  floatsAt,
  recordFloats,
  writeRecords,
  type Records,
} from "./records.js";
import { trainNetwork, type Trained } from "./schedule.js";
import { settle, type Params, type Settings } from "./settings.js";
import { architectureOf, constantScores, startingWeights } from "./start.js";
import type { NetworkState } from "./state.js";
import type { Bench } from "./trainer.js";

const ENOUGH_RARE_ROWS = 50;

export interface Listener {
  /** Called once for each candidate. */
  onFit(candidate: number, fit: NetworkState | FitFailure): void;
  onProgress?: ((fraction: number) => void) | undefined;
  /** Scoring a candidate needs none. */
  wantsImportances?: true;
}

interface Member extends Settings {
  candidate: number;
  trained: Trained[];
}

/** Candidates that differ only in when they stop, or in how many networks they average, share their searches. */
export function searchKey(params: Params): string {
  const free = { maxEpochs: 0, nIterNoChange: 0, nNetworks: 0 };
  return JSON.stringify({ ...params, ...free });
}

function viewRecords(arena: Arena, { address, count, codings }: Records) {
  return floatsAt(arena, address, count * recordFloats(codings));
}

/** An unseen level is read as a rare one. If too few rows have taught what that means, it gets the mean embedding. */
function embedUnseen({ passes, records }: Bench, weights: Float32Array): void {
  const all = viewRecords(passes.arena, records);
  const stride = recordFloats(records.codings);
  for (const { column, table } of passes.layout.slots) {
    const coding = records.codings[column];
    if (coding.kind === "number") continue;
    const means = new Float64Array(LANES);
    let rare = 0;
    for (let at = 0; at < all.length; at += stride) {
      const row = all[at + column];
      const share = all[at + stride - 1] / records.count;
      rare += Number(row === coding.levels);
      for (let lane = 0; lane < LANES; lane++) {
        means[lane] += share * weights[table + LANES * row + lane];
      }
    }
    if (rare < ENOUGH_RARE_ROWS) {
      weights.set(means, table + LANES * coding.levels);
    }
  }
}

function stateOf(bench: Bench, trained: Trained[], key?: number): NetworkState {
  const { passes, records, isRegression } = bench;
  const networks = trained.map(({ weights }) =>
    weights.slice(0, passes.layout.savedSize),
  );
  const importances = records.codings.map(() => 0);
  for (const network of networks) {
    embedUnseen(bench, network);
    if (key === undefined) continue;
    passes.arena
      .scope(() => measureImportances(bench, network, key))
      .forEach((amount, column) => (importances[column] += amount));
  }
  return {
    ...passes.architecture,
    offset: records.offset,
    unit: records.unit,
    givesLogOdds: !isRegression,
    networks,
    curve: curveOf(trained[0].history, bench),
    importances,
  };
}

/** Each network holds out other rows, for as long as there are others. */
function splitFor(training: TrainingSet, share: number, network: number) {
  const splits = share > 0 ? holdOut(training, share, network + 1) : [];
  return splits.at(network % splits.length);
}

function progressOf(member: Member, epoch: number): number {
  const { trained, networks, maxEpochs, epochBudget } = member;
  return Math.max(
    (trained.length + epoch / maxEpochs) / networks,
    (epochsOf(member) + epoch) / (epochBudget + maxEpochs),
  );
}

function epochsOf({ trained }: Member): number {
  return trained.reduce((sum, { epochs }) => sum + epochs, 0);
}

function fitGroup(
  arena: Arena,
  training: TrainingSet,
  records: Records,
  group: Member[],
  listener: Listener,
): void {
  const { problem, data } = training;
  const { codings } = records;
  const [settings] = group;
  const architecture = architectureOf(codings, settings, problem);
  const passes = new Passes(arena, architecture, records.address);
  const isRegression = problem.kind === "regression";
  const bench = { passes, records, settings, isRegression };
  const scores = constantScores(viewRecords(arena, records), codings, problem);
  const seed = seedKey(data.settings.seed, Purpose.network);
  /** Whether the member needs another network. */
  const accept = (member: Member, end: Trained | FitFailure): boolean => {
    const { candidate, trained, networks, epochBudget } = member;
    if (end instanceof FitFailure) {
      listener.onFit(candidate, end);
      return false;
    }
    trained.push(end);
    if (trained.length < networks && epochsOf(member) < epochBudget) {
      return true;
    }
    const key = listener.wantsImportances && seed;
    listener.onFit(candidate, stateOf(bench, trained.splice(0), key));
    return false;
  };
  let open = group;
  let progress = 0;
  const onEpoch = (epoch: number) => {
    const slowest = open.reduce(
      (least, member) => Math.min(least, progressOf(member, epoch)),
      1,
    );
    listener.onProgress?.((progress = Math.max(progress, slowest)));
  };
  for (let network = 0; open.length > 0; network++) {
    const key = hash(seed, network);
    const start = startingWeights(
      architecture,
      passes.layout,
      scores,
      hash(key, 2),
    );
    const split = splitFor(training, settings.heldOutShare, network);
    const run = { start, split, key, onEpoch };
    const ends = arena.scope(() => trainNetwork(bench, run, open));
    open = open.filter((member, at) => accept(member, ends[at]));
  }
  listener.onProgress?.(1);
}

/** Fits every candidate, and prepares the rows once for all that have the same bins. */
export function fitNetworks(
  training: TrainingSet,
  candidates: Params[],
  listener: Listener,
): void {
  const { inputs, encodings } = training;
  const members = candidates.map((params, candidate): Member => ({
    ...settle(params, inputs.rowCount, encodings.length),
    candidate,
    trained: [],
  }));
  for (const alike of groupBy(members, ({ bins }) => bins)) {
    const codings = learnCodings(inputs, alike[0].bins);
    withArena((arena) => {
      const records = writeRecords(arena, training, codings);
      const keyOf = ({ candidate }: Member) => searchKey(candidates[candidate]);
      for (const group of groupBy(alike, keyOf)) {
        arena.scope(() => fitGroup(arena, training, records, group, listener));
      }
    });
  }
}
