import { createReadStream } from "node:fs";
import {
  checkSignature,
  describeModel,
  givesParts,
  labelMatchers,
  loadModel as decodeModel,
  predictColumns,
  predictRows,
  rememberedInputs,
  saveModel,
  USUAL_THRESHOLD,
  type GivenColumns,
  type Provenance,
  type SavedModel,
} from "@gridfold/learn";
import { exportOnnx } from "@gridfold/onnx";
import {
  codeOf,
  describeValue,
  lookUpColumn,
  MISSING_TEXTS,
  quote,
  Refusal,
  type Classes,
  type Label,
  type ModelDescription,
  type NamedColumn,
  type Predictions,
  type RememberedColumn,
} from "@gridfold/spec";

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
  /** A classifier's negative and positive label. */
  readonly classes: Classes | undefined;
  private readonly saved: SavedModel;

  constructor(file: Uint8Array) {
    this.saved = decodeModel(file);
    this.inputs = this.saved.inputs;
    this.remembered = this.saved.remembered ?? [];
    this.target = this.saved.target;
    this.classes = this.saved.classes;
  }

  describe(): ModelDetails {
    return { ...this.saved.provenance, ...describeModel(this.saved) };
  }

  /** Answers as `POST /models/:id/predict` does, to the bit. */
  predict(rows: readonly Row[]): Predictions {
    if (!Array.isArray(rows)) {
      throw Refusal.at("rows", "must be a list. For one row, give [row].");
    }
    const warnings: string[] = [];
    const scores = predictRows(this.saved, rows, (warning) =>
      warnings.push(warning),
    );
    const values = Array.from(refuseOverflow(scores));
    return {
      predictions: this.classes
        ? values.map((value) => this.labelOf(value))
        : values,
      ...(this.classes && { probabilities: values }),
      ...(warnings.length > 0 && { warnings }),
    };
  }

  /** The quickest way. It gives numbers, which for a classifier are probabilities. */
  predictColumns(
    columns: GivenColumns,
    warn: (warning: string) => void = () => undefined,
  ): Float64Array {
    return refuseOverflow(predictColumns(this.saved, columns, warn));
  }

  /** The label that a classifier gives for a probability. Any other model's number stays as it is. */
  labelOf(score: number): Label {
    return (
      this.classes?.[
        score > (this.saved.threshold ?? USUAL_THRESHOLD) ? 1 : 0
      ] ?? score
    );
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

  /** The model file, in the newest format. */
  toBytes(provenance = this.saved.provenance): Uint8Array {
    return saveModel({ ...this.saved, provenance });
  }

  toOnnx(provenance = this.saved.provenance): Uint8Array {
    return exportOnnx({ ...this.saved, provenance });
  }
}

function refuseOverflow(scores: Float64Array): Float64Array {
  for (let row = 0; row < scores.length; row++) {
    if (!Number.isFinite(scores[row])) {
      throw Refusal.at(
        `rows[${row}]`,
        "Its values are too large to predict from.",
      );
    }
  }
  return scores;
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
