import assert from "node:assert";
import { quote, Refusal } from "@gridfold/spec";
import { z } from "zod";
import { splitBatch, type Batch } from "./batches.js";
import { MlflowFailure, type MlflowConnection } from "./connection.js";
import { TAGS, type WantedRun } from "./wanted-run.js";
import { storedRun, type StoredRun } from "./stored-run.js";

const PAGE_SIZE = 500;
/** Without it, MLflow 3 may show an experiment with its pages for language models. */
const KIND = {
  key: "mlflow.experimentKind",
  value: "custom_model_development",
};

const anything = z.object({});
const oneRun = z.object({ run: storedRun });
const pageOfRuns = z.object({
  runs: z.array(storedRun).default([]),
  next_page_token: z.string().optional(),
});
const oneExperiment = z.object({
  experiment: z.object({
    experiment_id: z.string(),
    lifecycle_stage: z.string(),
  }),
});

function ignoring(code: string): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof MlflowFailure && error.facts.code === code) return;
    throw error;
  };
}

/** The id of the MLflow experiment of this name, which is made if there is none. */
export async function openExperiment(
  connection: MlflowConnection,
  name: string,
): Promise<string> {
  const route = `experiments/get-by-name?experiment_name=${encodeURIComponent(name)}`;
  const find = () =>
    connection.retrying(() => connection.call(route, undefined, oneExperiment));
  let found = await find().catch(ignoring("RESOURCE_DOES_NOT_EXIST"));
  if (!found) {
    await connection
      .retrying(() =>
        connection.call("experiments/create", { name, tags: [KIND] }, anything),
      )
      .catch(ignoring("RESOURCE_ALREADY_EXISTS"));
    found = await find();
  }
  const { experiment_id: id, lifecycle_stage: stage } = found.experiment;
  if (stage === "active") return id;
  // Restoring it would bring back all its runs, whoever made them. That is for the user to choose.
  throw new Refusal(
    `The MLflow experiment ${quote(name)} was deleted, and MLflow keeps its name taken. ` +
      `Restore it with \`mlflow experiments restore -x ${id}\`, or choose another name with --mlflow-experiment.`,
  );
}

/** The runs that one Gridfold experiment has in one MLflow experiment. No retry here can write anything twice. */
export class Tracking {
  constructor(
    private readonly connection: MlflowConnection,
    private readonly mlflowId: string,
    private readonly gridfoldId: string,
  ) {}

  /** Those that are not deleted: all, or those with this fingerprint. */
  async listRuns(fingerprint?: string): Promise<StoredRun[]> {
    const filter = Object.entries({
      [TAGS.experiment]: this.gridfoldId,
      ...(fingerprint && { [TAGS.fingerprint]: fingerprint }),
    }).map(([tag, value]) => {
      // A filter has no way to escape text, so only ids and hashes go into one.
      assert.match(value, /^\w+$/);
      return `tags.\`${tag}\` = '${value}'`;
    });
    const runs: StoredRun[] = [];
    let token: string | undefined;
    do {
      const query = {
        experiment_ids: [this.mlflowId],
        filter: filter.join(" and "),
        run_view_type: "ACTIVE_ONLY",
        max_results: PAGE_SIZE,
        page_token: token,
      };
      const page = await this.repeatable("runs/search", query, pageOfRuns);
      runs.push(...page.runs);
      token = page.next_page_token;
    } while (token);
    return runs.filter(({ tags }) => tags.has(TAGS.fingerprint));
  }

  /** Its tags are written with it, so a run whose answer was lost can be found. */
  createRun(wanted: WantedRun): Promise<StoredRun> {
    const request = {
      experiment_id: this.mlflowId,
      run_name: wanted.name,
      start_time: wanted.startTime,
      tags: [...wanted.tags].map(([key, value]) => ({ key, value })),
    };
    return this.connection.retrying(async (isRepeat) => {
      const [made] = isRepeat ? await this.listRuns(wanted.fingerprint) : [];
      if (made) return made;
      return (await this.connection.call("runs/create", request, oneRun)).run;
    });
  }

  /** Logs what the run lacks. After a failure it asks again, because a file store appends a point that it has. */
  log(run: StoredRun, lacking: (run: StoredRun) => Batch): Promise<void> {
    const route = `runs/get?run_id=${encodeURIComponent(run.id)}`;
    return this.connection.retrying(async (isRepeat) => {
      const now = isRepeat
        ? (await this.repeatable(route, undefined, oneRun)).run
        : run;
      for (const batch of splitBatch(lacking(now))) {
        const request = { run_id: run.id, ...batch };
        await this.connection.call("runs/log-batch", request, anything);
      }
    });
  }

  async deleteTag({ id }: StoredRun, key: string): Promise<void> {
    await this.repeatable(
      "runs/delete-tag",
      { run_id: id, key },
      anything,
    ).catch(ignoring("RESOURCE_DOES_NOT_EXIST"));
  }

  async endRun(
    { id }: StoredRun,
    status: string,
    endTime: number,
  ): Promise<void> {
    const request = { run_id: id, status, end_time: endTime };
    await this.repeatable("runs/update", request, anything);
  }

  /** MLflow keeps it among the deleted runs. */
  async deleteRun({ id }: StoredRun): Promise<void> {
    await this.repeatable("runs/delete", { run_id: id }, anything);
  }

  private repeatable<Shape>(
    route: string,
    body: object | undefined,
    shape: z.ZodType<Shape>,
  ): Promise<Shape> {
    return this.connection.retrying(() =>
      this.connection.call(route, body, shape),
    );
  }
}
