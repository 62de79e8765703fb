// A file is named by a hash of its contents. So a fold's rows are written once, whichever thread or task asks for them.
import assert from "node:assert";
import { createHash, randomBytes } from "node:crypto";
import {
  closeSync,
  mkdirSync,
  openSync,
  renameSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import type { Inputs, TrainingSet } from "@gridfold/learn";
import type { TextColumn } from "@gridfold/spec";
import { hashCells, writeArrow, type Cells } from "./arrow.js";

/** Where the file of some rows or of a model went last time. */
interface Place {
  file?: string;
}

const places = new WeakMap<object, Place>();

function placeOf(owner: object): Place {
  const place = places.get(owner) ?? {};
  places.set(owner, place);
  return place;
}

/** Whether it is there. If so, it is not swept away for a while. */
function touch(file: string): boolean {
  try {
    utimesSync(file, new Date(), new Date());
    return true;
  } catch {
    return false;
  }
}

export function newPath(folder: string, ending: string): string {
  return path.join(folder, `${randomBytes(8).toString("hex")}.${ending}`);
}

function store(
  folder: string,
  place: Place,
  make: () => { name: string; write: (descriptor: number) => void },
): string {
  if (place.file?.startsWith(folder) && touch(place.file)) return place.file;
  const { name, write } = make();
  const file = (place.file = path.join(folder, name));
  if (touch(file)) return file;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const part = newPath(folder, "part");
  const descriptor = openSync(part, "wx", 0o400);
  try {
    write(descriptor);
  } finally {
    closeSync(descriptor);
  }
  renameSync(part, file);
  return file;
}

export function storeCells(
  folder: string,
  cellsOf: () => Cells[],
  place: Place = {},
): string {
  return store(folder, place, () => {
    const columns = cellsOf();
    return {
      name: `${hashCells(columns)}.arrow`,
      write: (descriptor) => writeArrow(descriptor, columns),
    };
  });
}

/** The categories of training keep their codes, and those that it never met follow. */
function recode(
  { name, labels: all, codes }: TextColumn,
  categories: (string | null)[],
  rows: Uint32Array,
): Cells {
  const labels = categories.filter((label) => label !== null);
  const known = new Map(labels.map((label, code) => [label, code]));
  const recoded = all.map((label) => known.get(label));
  const values = Int32Array.from(rows, (row) => {
    const code = codes[row] ?? -1;
    if (code < 0) return -1;
    // An ensemble marks an unknown category with a character that R cannot hold.
    return (recoded[code] ??=
      labels.push((all[code] ?? "").replaceAll("\0", "\uFFFD")) - 1);
  });
  return { name, values, labels };
}

function featureCells(inputs: Inputs): Cells[] {
  const { source, encodings, rowCount } = inputs;
  return encodings.map((encoding, feature) => {
    if (encoding.type === "text") {
      const column = source?.columns[feature];
      assert(source && column?.type === "text", "Categories come from a table");
      return recode(column, encoding.categories, source.rows);
    }
    const values = new Float64Array(rowCount);
    inputs.read(feature, 0, values, true);
    return { name: encoding.name, values };
  });
}

export function storeFeatures(folder: string, inputs: Inputs): string {
  return storeCells(folder, () => featureCells(inputs), placeOf(inputs));
}

export function storeTraining(folder: string, training: TrainingSet) {
  const { inputs, targets, fitWeights } = training;
  const [forFeatures, forTargets] = training.remember<Place[]>("files", () => [
    {},
    {},
  ]);
  const targetCells = () => [
    { name: "target", values: targets },
    ...(fitWeights ? [{ name: "weight", values: fitWeights }] : []),
  ];
  return {
    features: storeCells(folder, () => featureCells(inputs), forFeatures),
    targets: storeCells(folder, targetCells, forTargets),
    rows: inputs.rowCount,
  };
}

export function storeModel(folder: string, model: Uint8Array): string {
  return store(folder, placeOf(model), () => ({
    name: `${createHash("sha256").update(model).digest("hex").slice(0, 32)}.model`,
    write: (descriptor) => writeFileSync(descriptor, model),
  }));
}
