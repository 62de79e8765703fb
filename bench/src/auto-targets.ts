import { summarize } from "@gridfold/learn";
import type { Effort } from "@gridfold/spec";
import type { AutoPeer, StoredFit } from "./auto-peers.js";
import { geometricMean, type Target } from "./benchmark.js";

export const PEER_OF: Record<Effort, AutoPeer> = {
  quick: "FLAML",
  standard: "AutoGluon medium",
  best: "AutoGluon best",
};

/** The most that our error may be, as a multiple of the peer's. */
const MOST_ERROR = { quick: 1, standard: 0.98, best: 1 };
const MOST_TABLE_ERROR = 1.05;

/** The time targets are for 20,000 rows, and the suite's nearest tables have 11,000 to 34,000. */
const MOST_SECONDS: Partial<Record<Effort, number>> = {
  quick: 10,
  standard: 25,
};
const TIMED_ROWS = 10_000;

/** A quarter as many test rows show the coverage to about a hundredth. */
const COVERED_ROWS = 4000;

export interface TableResult {
  name: string;
  rows: number;
  error: number;
  seconds: number;
  /** The verdict's expected score. */
  stated: number;
  coverage?: number;
  peer: StoredFit;
}

function worstOf(results: TableResult[], of: (each: TableResult) => number) {
  const [worst] = results.toSorted((a, b) => of(b) - of(a));
  return { value: of(worst), name: worst.name };
}

function judgeErrors(effort: Effort, results: TableResult[]): Target[] {
  const ratioOf = ({ error, peer }: TableResult) => error / peer.error;
  const mean = geometricMean(results.map(ratioOf));
  const wins = results.filter((each) => ratioOf(each) < 1).length;
  const worst = worstOf(results, ratioOf);
  const overall = {
    measure: `error against ${PEER_OF[effort]}`,
    measured: `${mean.toFixed(3)} times as much, and less on ${wins} of ${results.length} tables`,
    wanted: `at most ${MOST_ERROR[effort]}`,
    met: mean <= MOST_ERROR[effort],
  };
  const everywhere = {
    measure: "error on its worst table",
    measured: `${worst.value.toFixed(3)} times theirs, on ${worst.name}`,
    wanted: `at most ${MOST_TABLE_ERROR}`,
    met: worst.value <= MOST_TABLE_ERROR,
  };
  return effort === "standard" ? [overall, everywhere] : [overall];
}

function judgeTimes(effort: Effort, results: TableResult[]): Target[] {
  const worst = worstOf(results, ({ seconds, peer }) => seconds / peer.seconds);
  const targets = [
    {
      measure: `time against ${PEER_OF[effort]}`,
      measured: `at most ${worst.value.toFixed(2)} times as long, on ${worst.name}`,
      wanted: "at most 1",
      met: worst.value <= 1,
    },
  ];
  const most = MOST_SECONDS[effort];
  const timed = results.filter(({ rows }) => rows >= TIMED_ROWS);
  if (most === undefined || timed.length === 0) return targets;
  const [seconds, rows] = (["seconds", "rows"] as const).map(
    (figure) => summarize(timed.map((each) => each[figure])).mean,
  );
  return targets.concat({
    measure: `time on the ${timed.length} large tables`,
    measured: `${seconds.toFixed(1)} s for ${Math.round(rows)} rows, on average`,
    wanted: `${most} s for 20,000`,
    met: seconds <= most,
  });
}

function judgeTrust(results: TableResult[]): Target[] {
  const logs = results.map(({ stated, error }) => Math.log(stated / error));
  const { mean, std } = summarize(logs);
  const doubt = (std ?? NaN) / Math.sqrt(logs.length);
  const stated = {
    measure: "stated score over test score",
    measured: `${Math.exp(mean).toFixed(3)}, with a standard error of ${doubt.toFixed(3)}`,
    wanted: "0.99 to 1.01",
    met: Math.abs(Math.exp(mean) - 1) <= 0.01,
  };
  const covered = results.flatMap(({ rows, coverage }) =>
    rows >= COVERED_ROWS && coverage !== undefined ? [100 * coverage] : [],
  );
  if (covered.length === 0) return [stated];
  const [least, most] = [Math.min(...covered), Math.max(...covered)];
  const intervals = {
    measure: `90% intervals on the ${covered.length} larger regressions`,
    measured: `cover ${least.toFixed(1)} to ${most.toFixed(1)}%`,
    wanted: "87 to 94%",
    met: least >= 87 && most <= 94,
  };
  return [stated, intervals];
}

export function judgeEffort(effort: Effort, results: TableResult[]): Target[] {
  if (results.length === 0) throw new Error("--tables names no suite table.");
  return [
    ...judgeErrors(effort, results),
    ...judgeTimes(effort, results),
    ...judgeTrust(results),
  ].map((target) => ({ ...target, measure: `${effort}, ${target.measure}` }));
}
