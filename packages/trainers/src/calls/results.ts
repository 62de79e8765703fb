// Reading what a trainer wrote. It may be anything, and a wrong number must never become a score.
import { readFileSync, rmSync, statSync } from "node:fs";
import { counted, limits } from "@gridfold/spec";
import type { WorkRequest } from "../protocol.js";

/** Probabilities that were computed in 32 bits are this far off at most. */
const SLACK = { one: 1e-6, sum: 1e-3 };

/** Its message goes on from "The trainer". */
export class WrongResult extends Error {}

/** The file's bytes, unless `check` objects to its size. The file is removed. */
function takeFile(
  file: string,
  what: string,
  check: (size: number) => void,
): Uint8Array<ArrayBuffer> {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) {
      throw new WrongResult(`answered, but did not write ${what}.`);
    }
    check(stats.size);
    const bytes = new Uint8Array(readFileSync(file));
    check(bytes.length);
    return bytes;
  } finally {
    rmSync(file, { recursive: true, force: true });
  }
}

function checkProbabilities(values: Float64Array, outputs: number): void {
  for (let first = 0; first < values.length; first += outputs) {
    const row = first / outputs + 1;
    let sum = 0;
    for (let at = first; at < first + outputs; at++) {
      const value = values[at] ?? NaN;
      if (value < -SLACK.one || value > 1 + SLACK.one) {
        throw new WrongResult(
          `predicted ${value} for row ${row}, and a probability must be from 0 to 1.`,
        );
      }
      sum += values[at] = Math.min(1, Math.max(0, value));
    }
    if (outputs > 1 && Math.abs(sum - 1) > SLACK.sum) {
      throw new WrongResult(
        `gave row ${row} probabilities that add up to ${sum}, and not to 1. They must be written row after row.`,
      );
    }
  }
}

export function takePredictions(
  classes: number,
  { rows, output }: NonNullable<WorkRequest["predict"]>,
): Float64Array {
  const outputs = classes > 2 ? classes : 1;
  const bytes = takeFile(output, "its predictions", (size) => {
    if (size === 8 * rows * outputs) return;
    const wrote =
      size % 8 === 0 ? counted(size / 8, "number") : counted(size, "byte");
    throw new WrongResult(
      `wrote ${wrote} for ${counted(rows, "row")}, and must write ${counted(outputs, "64-bit number")} for each.`,
    );
  });
  const values = new Float64Array(bytes.buffer);
  const wrong = values.findIndex((value) => !Number.isFinite(value));
  if (wrong >= 0) {
    const row = Math.floor(wrong / outputs) + 1;
    throw new WrongResult(
      `predicted ${values[wrong]} for row ${row} of ${rows}.`,
    );
  }
  if (classes > 0) checkProbabilities(values, outputs);
  return values;
}

export function takeModel(file: string): Uint8Array {
  return takeFile(file, "the model that it was asked to save", (size) => {
    if (size <= limits.trainerModelBytes) return;
    throw new WrongResult(
      `saved a model of ${counted(size, "byte")}, and the limit is ${limits.trainerModelBytes / 2 ** 30} GiB.`,
    );
  });
}

export function readImportances(
  { importances = null }: Record<string, unknown>,
  features: number,
): { importances?: number[] } {
  if (importances === null) return {};
  // R writes a list of one as its item.
  const listed: unknown[] = [importances].flat();
  const isSound = (value: unknown): value is number =>
    Number.isFinite(value) && Number(value) >= 0;
  if (listed.length === features && listed.every(isSound)) {
    return { importances: listed };
  }
  throw new WrongResult(
    `answered \`importances\` that are not ${counted(features, "number")} of 0 or more.`,
  );
}
