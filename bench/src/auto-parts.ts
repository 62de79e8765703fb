// Whether made-up features, the logarithm and tuning earn their time. Only training rows are read.
import {
  combine,
  expandGrids,
  scoreFold,
  Study,
  type KeptFit,
} from "@gridfold/learn";
import {
  checkConfig,
  type Candidate,
  type ExperimentConfig,
  type ModelEntry,
} from "@gridfold/spec";
import { geometricMean, type Benchmark } from "./benchmark.js";
import { writeCsv } from "./fit-command.js";
import { openStudy } from "./real-study.js";
import { loadSuiteTable, readSuite } from "./suite.js";

/** On fewer rows, one validation fifth is too noisy to tell. */
const LEAST_ROWS = 4000;

const TUNING = {
  numLeaves: [8, 128],
  minChildSamples: [2, 40],
  colsampleBynode: [0.4, 1],
};

/** Scores ensembles of one table, and fits each member only once. */
class Trials {
  private readonly fits = new Map<string, { fit: KeptFit; error: number }>();

  constructor(
    private readonly first: Study,
    private readonly config: ExperimentConfig,
  ) {}

  private studyOf(members: ModelEntry[]) {
    const ensemble = { ...this.config.models[0], params: { foldModels: true } };
    const models = [ensemble, ...members];
    const { table, design } = this.first;
    const candidates = models.map(({ type, params }, index): Candidate => {
      return { index, entry: index, type, params };
    });
    const study = new Study(table, design, { ...this.config, models });
    return { study, candidates };
  }

  fit(member: ModelEntry) {
    const key = JSON.stringify(member);
    const known = this.fits.get(key);
    if (known) return known;
    const { study, candidates } = this.studyOf([member]);
    const kept: KeptFit[] = [];
    const [{ metrics }] = scoreFold(study, candidates.slice(1), 0, {
      onKept: (fit) => void kept.push(fit),
    });
    const made = { fit: kept[0], error: metrics[this.config.metric] ?? NaN };
    this.fits.set(key, made);
    return made;
  }

  errorOf(members: ModelEntry[]): number {
    const { study, candidates } = this.studyOf(members);
    const fits = members.map((member, at) => ({
      ...this.fit(member).fit,
      candidate: at + 1,
    }));
    const { scores } = combine(study, candidates, { fits, winners: [] });
    return scores[0].metrics[this.config.metric] ?? NaN;
  }
}

/** The ensemble's error with each part, over its error without. */
function compareParts(trials: Trials, members: ModelEntry[]) {
  const usual = trials.errorOf(members);
  const without = (key: "extraFeatures" | "logTarget") =>
    members.some((member) => member[key])
      ? usual /
        trials.errorOf(members.map((each) => ({ ...each, [key]: undefined })))
      : undefined;
  const [boost] = members.filter(({ type }) => type === "boost");
  // The choice sees the validation rows, which favours tuning.
  const [tuned] = expandGrids([{ ...boost, grid: TUNING }])
    .map(({ params }) => ({ ...boost, name: "tuned", params }))
    .map((member) => ({ member, error: trials.fit(member).error }))
    .sort((a, b) => a.error - b.error);
  return {
    extraFeatures: without("extraFeatures"),
    logTarget: without("logTarget"),
    tuning: trials.errorOf([...members, tuned.member]) / usual,
  };
}

export const autoParts: Benchmark = async ({ folder, tables }) => {
  const results: ReturnType<typeof compareParts>[] = [];
  for (const entry of await readSuite()) {
    const { table, design, train } = await loadSuiteTable(entry, folder);
    if (!(tables?.includes(entry.name) ?? train.length >= LEAST_ROWS)) continue;
    const request = checkConfig({
      name: entry.name,
      dataset: await writeCsv(folder, table.columns, train),
      target: design.target,
      task: entry.task,
      metric: design.classes ? "logLoss" : "rmse",
      models: "auto",
      validation: { method: "holdout", validationFraction: 0.2 },
    });
    const { study, config } = await openStudy(request, folder);
    const found = compareParts(
      new Trials(study, config),
      config.models.slice(1),
    );
    const cells = Object.entries(found).map(
      ([part, ratio]) => `${part} ${ratio?.toFixed(3) ?? "unused"}`,
    );
    console.log(`${entry.name}: ${cells.join(", ")}`);
    results.push(found);
  }
  const parts = ["extraFeatures", "logTarget", "tuning"] as const;
  return parts.flatMap((part) => {
    const ratios = results.flatMap((found) => found[part] ?? []);
    if (ratios.length === 0) return [];
    const mean = geometricMean(ratios);
    const isUsed = part !== "tuning";
    return {
      measure: `Error with ${part}, over that without`,
      measured: `${mean.toFixed(4)} on ${ratios.length} tables`,
      wanted: isUsed
        ? "below 1, since auto uses it"
        : "above 0.995, since auto leaves it out",
      met: isUsed ? mean < 1 : mean > 0.995,
    };
  });
};
