import { countPieces, planParts } from "@gridfold/learn";
import type { Candidate, Shape } from "@gridfold/spec";

/** A task as it was measured on a real run, unsplit. */
export interface MeasuredTask {
  kind: string;
  priority: number;
  cost: number;
  seconds: number;
  candidates: Candidate[];
}

interface Job {
  priority: number;
  cost: number;
  seconds: number;
  waitsFor: Job[];
  /** Until it has been offered for splitting. */
  whole?: MeasuredTask;
  endsAt?: number;
}

interface Setting {
  shape: Shape;
  /** What a worker needs to fetch and load the rows, before its first task. */
  loadSeconds: number;
  /** What each part of a split task repeats. */
  binningSeconds: number;
}

function jobsOf(tasks: MeasuredTask[]): Job[] {
  const jobs = tasks.map((whole): Job => ({ ...whole, whole, waitsFor: [] }));
  tasks.forEach(({ kind, candidates: [winner] }, at) => {
    if (kind !== "refit") return;
    jobs[at].waitsFor = jobs.filter(
      ({ whole }) =>
        whole?.kind === "score" &&
        whole.candidates.some(({ entry }) => entry === winner.entry),
    );
  });
  return jobs;
}

/** Replays the scheduler's order and splitting on workers of one thread, with Postgres taken to keep up. */
export function simulateFleet(
  tasks: MeasuredTask[],
  workers: number,
  { shape, loadSeconds, binningSeconds }: Setting,
) {
  const jobs = jobsOf(tasks);
  let workersUsed = 0;
  let now = 0;
  const isRunning = ({ endsAt }: Job) => endsAt !== undefined && endsAt > now;
  const isReady = (job: Job) =>
    job.endsAt === undefined &&
    job.waitsFor.every(({ endsAt }) => endsAt !== undefined && endsAt <= now);

  function split(job: Job, { kind, candidates }: MeasuredTask): boolean {
    const others = jobs
      .filter((other) => other !== job)
      .reduce(
        (sum, other) =>
          sum +
          (isRunning(other) ? other.cost / 2 : isReady(other) ? other.cost : 0),
        0,
      );
    const rows =
      kind === "refit" ? { ...shape, trainRows: shape.refitRows } : shape;
    const parts = planParts(
      candidates,
      rows,
      job.cost,
      countPieces(job.cost, others, workers),
    ).map(({ cost }): Job => ({
      priority: job.priority,
      cost,
      seconds: binningSeconds + (job.seconds * cost) / job.cost,
      waitsFor: [],
    }));
    const left = parts.reduce((cost, part) => cost - part.cost, job.cost);
    Object.assign(job, {
      seconds: (job.seconds * left) / job.cost,
      cost: left,
      waitsFor: parts,
    });
    jobs.push(...parts);
    return parts.length > 0;
  }

  for (;;) {
    const busy = jobs.filter(isRunning);
    const [job] = jobs.filter(isReady).sort((a, b) => a.priority - b.priority);
    if (job && busy.length < workers) {
      const { whole } = job;
      job.whole = undefined;
      if (whole && split(job, whole)) continue;
      // The queue gives a job to any idle worker, so in the worst case each goes to a new one.
      const isNew = workersUsed < workers;
      workersUsed += Number(isNew);
      job.endsAt = now + job.seconds + (isNew ? loadSeconds : 0);
    } else if (busy.length > 0) {
      now = Math.min(...busy.map(({ endsAt = 0 }) => endsAt));
    } else {
      return { seconds: now, tasks: jobs.length, workersUsed };
    }
  }
}
