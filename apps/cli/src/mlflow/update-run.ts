import type { Artifacts } from "./artifacts.js";
import type { Batch, Pair, Point } from "./batches.js";
import { digestOf } from "./fit-text.js";
import type { StoredRun } from "./stored-run.js";
import type { Tracking } from "./tracking.js";
import { OWN_PREFIX, TAGS, type WantedRun } from "./wanted-run.js";

const DESCRIPTION = "mlflow.note.content";

function pairsLacking(
  wanted: Map<string, string>,
  stored: Map<string, string>,
): Pair[] {
  return [...wanted]
    .filter(([key, value]) => stored.get(key) !== value)
    .map(([key, value]) => ({ key, value }));
}

/**
 * A figure that has changed, as a rank may, gets a point at the next step, which MLflow then shows. Folds are
 * logged in order, so the last step that the server has says which of them have arrived.
 */
function pointsLacking(
  { figures, series, durationMs }: WantedRun,
  { metrics, startTime }: StoredRun,
): Point[] {
  const timestamp = startTime + durationMs;
  const points: Point[] = [];
  for (const [key, value] of figures) {
    const last = metrics.get(key);
    if (last?.value === value) continue;
    points.push({ key, value, step: last ? last.step + 1 : 0, timestamp });
  }
  for (const [key, values] of Object.entries(series)) {
    values.forEach((value, fold) => {
      if (value === null || fold < (metrics.get(key)?.step ?? 0)) return;
      points.push({ key, value, step: fold + 1, timestamp });
    });
  }
  return points;
}

/** A description that a person wrote or edited in MLflow stays. */
function descriptionTags(
  { description }: WantedRun,
  { tags }: StoredRun,
): [string, string][] {
  const shown = tags.get(DESCRIPTION);
  const isOurs =
    shown === undefined ||
    shown === description ||
    digestOf(shown) === tags.get(TAGS.description);
  if (!description || !isOurs) return [];
  return [
    [DESCRIPTION, description],
    [TAGS.description, digestOf(description)],
  ];
}

/** Sends what a run lacks, whether it is new, half written or out of date. Returns whether it lacked anything. */
export async function updateRun(
  tracking: Tracking,
  artifacts: Artifacts,
  wanted: WantedRun,
  run: StoredRun,
): Promise<boolean> {
  const tags = new Map([...wanted.tags, ...descriptionTags(wanted, run)]);
  if (wanted.files.length > 0) {
    const files = digestOf(wanted.files.map(({ version }) => version));
    const areThere =
      run.tags.get(TAGS.files) === files ||
      (await artifacts.upload(run, wanted.files));
    if (areThere) tags.set(TAGS.files, files);
  }

  const lacking = (now: StoredRun): Batch => ({
    params: pairsLacking(wanted.params, now.params),
    metrics: pointsLacking(wanted, now),
    tags: pairsLacking(tags, now.tags),
  });
  const isLacking = Object.values(lacking(run)).flat().length > 0;
  if (isLacking) await tracking.log(run, lacking);

  const outdated = [...run.tags.keys()].filter(
    (key) =>
      key.startsWith(OWN_PREFIX) && !tags.has(key) && key !== TAGS.description,
  );
  for (const key of outdated) await tracking.deleteTag(run, key);

  const endTime = run.startTime + wanted.durationMs;
  const isEnded = run.status === wanted.status && run.endTime === endTime;
  if (!isEnded) await tracking.endRun(run, wanted.status, endTime);
  return isLacking || outdated.length > 0 || !isEnded;
}
