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

export interface Listener {
  /** Called once for each candidate. */
  onFit(candidate: number, fit: NetworkState | FitFailure): void;
  onProgress?: ((fraction: number) => void) | undefined;
  /** Scoring a candidate needs none. */
  wantsImportances?: true;
}

interface Member extends Settings {
  candidate: number;
}

/** Candidates that differ only in when they stop, or in how many networks they average, share their searches. */
export function searchKey(params: Params): string {
  const free = { maxEpochs: 0, nIterNoChange: 0, nNetworks: 0 };
  return JSON.stringify({ ...params, ...free });
}

function viewRecords(arena: Arena, { address, count, codings }: Records) {
  return floatsAt(arena, address, count * recordFloats(codings));
}

/** Where no training row was of a rare level, an unseen level gets the mean embedding of the rows. */
function embedUnseen({ passes, records }: Bench, weights: Float32Array): void {
  const all = viewRecords(passes.arena, records);
  const stride = recordFloats(records.codings);
  for (const { column, table } of passes.layout.slots) {
    const coding = records.codings[column];
    if (coding.kind === "number" || coding.levels < coding.rowOfLevel.length) {
      continue;
    }
    for (let lane = table; lane < table + LANES; lane++) {
      let sum = 0;
      for (let at = 0; at < all.length; at += stride) {
        sum += all[at + stride - 1] * weights[lane + LANES * all[at + column]];
      }
      weights[lane + LANES * coding.levels] = sum / records.count;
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
function fitGroup(
  arena: Arena,
  training: TrainingSet,
  records: Records,
  group: Member[],
  listener: Listener,
): void {
  const { problem, data } = training;
  const [settings] = group;
  const architecture = architectureOf(records.codings, settings, problem);
  const passes = new Passes(arena, architecture, records.address);
  const bench = {
    passes,
    records,
    settings,
    isRegression: problem.kind === "regression",
  };
  const scores = constantScores(
    viewRecords(arena, records),
    records.codings,
    problem,
  );
  const count = Math.max(...group.map(({ networks }) => networks));
  const epochs = Math.max(...group.map(({ maxEpochs }) => maxEpochs));
  const share = settings.heldOutShare;
  const splits = share > 0 ? holdOut(training, share, count) : [];
  const seed = seedKey(data.settings.seed, Purpose.network);
  let open = group.map((member) => ({ ...member, trained: [] as Trained[] }));
  for (let network = 0; open.length > 0; network++) {
    const key = hash(seed, network);
    const run = {
      start: startingWeights(architecture, passes.layout, scores, hash(key, 2)),
      split: splits.at(network % splits.length),
      key,
      onEpoch: (epoch: number) =>
        listener.onProgress?.((network + epoch / epochs) / count),
    };
    const ends = arena.scope(() => trainNetwork(bench, run, open));
    open = open.filter(({ candidate, networks, trained }, at) => {
      const end = ends[at];
      if (end instanceof FitFailure) listener.onFit(candidate, end);
      else if (trained.push(end) < networks) return true;
      else
        listener.onFit(
          candidate,
          stateOf(bench, trained, listener.wantsImportances && seed),
        );
      return false;
    });
  }
}

/** Fits every candidate, and prepares the rows once for all that have the same bins. */
export function fitNetworks(
  training: TrainingSet,
  candidates: Params[],
  listener: Listener,
): void {
  const { inputs, encodings, problem } = training;
  const size = { rows: inputs.rowCount, features: encodings.length, problem };
  const members = candidates.map((params, candidate) => ({
    ...settle(params, size),
    candidate,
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
