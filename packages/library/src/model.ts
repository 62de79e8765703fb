import { createReadStream } from "node:fs";
import {
  callClasses,
  canReachTrainers,
  checkOptions,
  checkSignature,
  describeModel,
  givesParts,
  labelMatchers,
  loadModel as decodeModel,
  rememberedInputs,
  saveModel,
  scoreColumns,
  scoreRows,
  secondsToExplain,
  trainersOf,
  type GivenColumns,
  type Provenance,
  type SavedModel,
  type Scores,
} from "@gridfold/learn";
import { exportOnnx } from "@gridfold/onnx";
import {
  codeOf,
  describeValue,
  lookUpColumn,
  MISSING_TEXTS,
  nameTrainers,
  problemOf,
  quote,
  Refusal,
  traitsOf,
  type Classes,
  type Label,
  type ModelDescription,
  type NamedColumn,
  type Predictions,
  type PredictOptions,
  type Problem,
  type RememberedColumn,
  type TrainerRef,
} from "@gridfold/spec";
import { listScores } from "./list-scores.js";

const STEP_SECONDS = 0.25;

/** Column names and their values. Null or NaN is an unknown value, and other keys are ignored. */
export type Row = object;

/** What `GET /models/:id` answers. Only a file that was downloaded says where it came from. */
export type ModelDetails = ModelDescription & Partial<Provenance>;

/** A winner with its whole feature pipeline. It predicts in this process, with no server. */
export class Model {
  /** The columns that a row must have. */
  readonly inputs: readonly NamedColumn[];
  /** How the training data's columns were read. Empty for a model of an earlier version. */
  readonly remembered: readonly RememberedColumn[];
  readonly target: string;
  /** A classifier's labels. Of two, the second is the positive one. */
  readonly classes: Classes | undefined;
  /** What is predicted, and how many `outputs` a row has in `predictColumns`. */
  readonly problem: Problem;
  private readonly saved: SavedModel;
  private readonly trainers: TrainerRef[];

  constructor(file: Uint8Array) {
    this.saved = decodeModel(file);
    this.inputs = this.saved.inputs;
    this.remembered = this.saved.remembered ?? [];
    this.target = this.saved.target;
    this.classes = this.saved.classes;
    this.problem = problemOf(this.saved);
    this.trainers = trainersOf(this.saved);
  }

  describe(): ModelDetails {
    return { ...this.saved.provenance, ...describeModel(this.saved) };
  }

  /** Answers as `POST /models/:id/predict` does, to the bit. */
  predict(rows: readonly Row[], options: PredictOptions = {}): Predictions {
    this.checkLocal();
    if (!Array.isArray(rows)) {
      throw Refusal.at("rows", "must be a list. For one row, give [row].");
    }
    const warnings: string[] = [];
    const scored = scoreRows(this.saved, rows, options, (warning) =>
      warnings.push(warning),
    );
    return {
      predictions: this.labelsOf(scored.scores),
      ...listScores(scored, this),
      ...(warnings.length > 0 && { warnings }),
    };
  }

  /**
   * The quickest way. It gives one number for each row, which for two classes is the probability
   * of the second. With more classes it gives the probability of each, row after row.
   */
  predictColumns(
    columns: GivenColumns,
    warn: (warning: string) => void = () => undefined,
  ): Float64Array {
    return this.scoreColumns(columns, {}, warn).scores;
  }

  /** The same as `scores`, with the intervals and contributions that `options` ask for. */
  scoreColumns(
    columns: GivenColumns,
    options: PredictOptions = {},
    warn: (warning: string) => void = () => undefined,
  ): Scores {
    this.checkLocal();
    return scoreColumns(this.saved, columns, options, warn);
  }

  /** Refuses a model that cannot predict in this process, before there are rows. */
  checkLocal(): void {
    if (this.trainers.length === 0 || canReachTrainers()) return;
    const { type, provenance } = this.saved;
    const id = provenance?.id ?? "ID";
    const inPython = traitsOf(type).usesTrainer
      ? " If the trainer is an `estimator`, `gridfold.load_model` also reads this file in Python."
      : "";
    throw new Refusal(
      `This model needs ${nameTrainers(this.trainers)}, which only a worker runs. ` +
        `Predict through the server: \`gridfold predict ${id} FILE\`, \`client.predict\` or POST /models/${id}/predict.${inPython}`,
    );
  }

  /** Refuses options that this model cannot meet, before there are rows. `prefix` goes before their names. */
  checkOptions(options: PredictOptions, prefix = ""): void {
    checkOptions(this.saved, options, prefix);
  }

  /** A rough estimate from the model's size, for one processor core. */
  secondsToExplain(rows: number): number {
    return secondsToExplain(this.saved, rows);
  }

  /** How many rows to score at a time, if the process has other things to do in between. */
  rowsPerStep({ explain }: PredictOptions): number {
    return explain
      ? Math.ceil(STEP_SECONDS / this.secondsToExplain(1))
      : Infinity;
  }

  /** Each row's label, from what `predictColumns` gave. A regression's numbers stay as they are. */
  labelsOf(scores: Float64Array): Label[] {
    const { classes, problem } = this;
    if (!classes) return Array.from(scores);
    if (scores.length % problem.outputs !== 0) {
      throw new Refusal(
        `This model has ${classes.length} classes, so a label takes ${classes.length} probabilities. ` +
          "Give `labelsOf` all that `predictColumns` gave.",
      );
    }
    const called = callClasses(problem, scores, this.saved.threshold);
    return Array.from(called, (index) => classes[index] ?? NaN);
  }

  /** The same for one row of a regression, or of two classes. */
  labelOf(score: number): Label {
    return this.labelsOf(Float64Array.of(score))[0] ?? score;
  }

  /** The words such as NA that stand for no value in a file's column: all that training did not keep as categories. */
  missingTexts(input: string): string[] {
    return [
      ...(labelMatchers(this.saved).get(input)?.missingTexts ?? MISSING_TEXTS),
    ];
  }

  /** The inputs that rows with these keys would lack. */
  lackedBy(keys: readonly string[]): string[] {
    const given = keys.map((name) => ({ name, type: "text" as const }));
    return rememberedInputs(this.saved)
      .filter(
        (input) => !lookUpColumn(given, input.name) && !givesParts(keys, input),
      )
      .map(({ name }) => name);
  }

  /** The category of training that a text stands for: null for a missing value, undefined for one never met. */
  categoryOf(input: string, text: string): string | null | undefined {
    return labelMatchers(this.saved).get(input)?.match(text);
  }

  /** The model file. */
  toBytes(provenance = this.saved.provenance): Uint8Array {
    return saveModel({ ...this.saved, provenance });
  }

  toOnnx(provenance = this.saved.provenance): Uint8Array {
    return exportOnnx({ ...this.saved, provenance });
  }
}

/** In pieces, since the file may be a pipe, or larger than the 2 GiB that `readFile` takes. */
async function readModelFile(file: string | URL): Promise<Uint8Array> {
  const pieces: Buffer[] = [];
  for await (const piece of createReadStream(file, {
    highWaterMark: 2 ** 20,
  }) as AsyncIterable<Buffer>) {
    if (pieces.push(piece) === 1) checkSignature(piece);
  }
  return Buffer.concat(pieces);
}

/** Reads a model from a file, or from that file's bytes. */
export async function loadModel(
  source: string | URL | Uint8Array | ArrayBuffer,
): Promise<Model> {
  if (source instanceof Uint8Array) return new Model(source);
  if (source instanceof ArrayBuffer) return new Model(new Uint8Array(source));
  if (
    typeof source !== "string" &&
    !(source instanceof URL && source.protocol === "file:")
  ) {
    const given = describeValue(source instanceof URL ? source.href : source);
    throw new Refusal(
      `A model is loaded from a path, a file URL or bytes, not from ${given}. ` +
        "`client.downloadModel(id)` gives the bytes.",
    );
  }
  const name = quote(String(source));
  try {
    return new Model(await readModelFile(source));
  } catch (error) {
    if (error instanceof Refusal) {
      throw new Refusal(`${name}: ${error.message}`, error.kind);
    }
    if (codeOf(error) === "ENOENT" || codeOf(error) === "EISDIR") {
      throw new Refusal(
        `There is no model file ${name}. Get one with \`gridfold models download\`.`,
        "not-found",
      );
    }
    throw error;
  }
}
