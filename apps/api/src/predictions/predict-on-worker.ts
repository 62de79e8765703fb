import { setTimeout as sleep } from "node:timers/promises";
import { explainAbsence, type Fleet } from "@gridfold/planning";
import {
  askForPrediction,
  awaitOffers,
  dropPrediction,
  hasVersions,
  noSuchModel,
  readPrediction,
  type PredictionAnswer,
  type PredictionRequest,
  type Services,
} from "@gridfold/scheduler";
import {
  idOfTrainer,
  limits,
  nameTrainers,
  quote,
  receiveError,
  Refusal,
  type Predictions,
  type TrainerRef,
} from "@gridfold/spec";

const PAUSE_MS = { least: 4, most: 200 };
const FLEET_CHECK_MS = 1000;

/** The versions that fitted a model if a worker has them, or else a worker's own. A model outlives an upgrade. */
function chooseVersions(needed: TrainerRef[], fleet: Fleet): TrainerRef[] {
  if (fleet.some((offers) => hasVersions(offers, needed))) return needed;
  const ready = fleet.map((offers) =>
    offers.filter((offer) => offer.status === "ready"),
  );
  for (const offers of ready) {
    const own = needed.flatMap(({ name }) =>
      offers.filter((offer) => offer.name === name),
    );
    if (own.length === needed.length) return own;
  }
  const absent = needed.find(({ name }) =>
    ready.flat().every((offer) => offer.name !== name),
  );
  const reason = absent
    ? explainAbsence(absent.name, fleet)
    : `None has ${nameTrainers(needed)} together.`;
  // Clients wait out a 503, and this may not pass by itself.
  throw new Refusal(`This model predicts on a worker. ${reason}`, "conflict");
}

function warnOfVersions(needed: TrainerRef[], used: TrainerRef[]): string[] {
  const spell = ({ version, library }: TrainerRef) =>
    library ? `${version} (${library})` : version;
  return needed.flatMap((fitted, at) => {
    const other = used[at];
    return !other || other.version === fitted.version
      ? []
      : `Version ${spell(fitted)} of the trainer ${quote(fitted.name)} fitted this model, and no worker has it now. ` +
          `Version ${spell(other)} predicted, which may give other results.`;
  });
}

/** Undefined if no worker is left that has these versions. */
async function awaitAnswer(
  services: Services,
  { id, modelId }: { id: string; modelId: string },
  versions: TrainerRef[],
  signal: AbortSignal,
): Promise<PredictionAnswer | undefined> {
  const started = performance.now();
  for (let checked = started; ;) {
    const { least, most } = PAUSE_MS;
    const waited = performance.now() - started;
    await sleep(Math.min(most, least + waited / 10), undefined, { signal });
    const answer = await readPrediction(services, id);
    if (answer === undefined) throw noSuchModel(modelId);
    if (answer) return answer;
    if (performance.now() - checked < FLEET_CHECK_MS) continue;
    checked = performance.now();
    const names = versions.map(({ name }) => name);
    const fleet = await awaitOffers(services.db, names, "any");
    if (!fleet.some((offers) => hasVersions(offers, versions))) {
      return undefined;
    }
  }
}

async function ask(
  services: Services,
  { modelId, trainers }: { modelId: string; trainers: TrainerRef[] },
  request: PredictionRequest,
  signal: AbortSignal,
): Promise<Predictions> {
  const names = trainers.map(({ name }) => name);
  for (;;) {
    const used = chooseVersions(
      trainers,
      await awaitOffers(services.db, names, "any"),
    );
    const ids = used.map(idOfTrainer);
    const id = await askForPrediction(services, modelId, ids, request);
    const reply = await awaitAnswer(
      services,
      { id, modelId },
      used,
      signal,
    ).finally(() => dropPrediction(services, id));
    if (!reply) continue;
    if ("error" in reply) throw receiveError(reply.error);
    const warnings = [
      ...warnOfVersions(trainers, used),
      ...(reply.answer.warnings ?? []),
    ];
    return { ...reply.answer, ...(warnings.length > 0 && { warnings }) };
  }
}

/** For a model that needs trainers. */
export async function predictOnWorker(
  services: Services,
  model: { modelId: string; trainers: TrainerRef[] },
  request: PredictionRequest,
  abandoned: AbortSignal,
): Promise<Predictions> {
  const seconds = limits.trainerPredictSeconds;
  const deadline = AbortSignal.timeout(1000 * seconds);
  try {
    const signal = AbortSignal.any([abandoned, deadline]);
    return await ask(services, model, request, signal);
  } catch (error) {
    if (!deadline.aborted) throw error;
    throw new Refusal(
      `No worker answered within ${seconds} seconds. Send fewer rows, or add workers that have ${nameTrainers(model.trainers)}.`,
      "too-large",
    );
  }
}
