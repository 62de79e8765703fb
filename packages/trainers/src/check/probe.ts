import type { Params, ReadyTrainer } from "@gridfold/spec";
import type { TrainerAccess } from "../calls/call.js";
import { problemFor, readResult } from "../calls/file-trainers.js";
import { newPath, storeCells, storeModel } from "../calls/files.js";
import {
  readImportances,
  takeModel,
  takePredictions,
} from "../calls/results.js";
import type { WorkRequest } from "../protocol.js";
import { SCORED_ROWS, tinyRows, TRAINING_ROWS } from "./tiny-table.js";

export interface Variant {
  classes: number;
  isAwkward?: boolean;
  weighs?: boolean;
  params?: Params;
}

/** Requests to one trainer, which throw a `FitFailure` as they would in a task. */
export class Probe {
  constructor(
    private readonly offer: ReadyTrainer,
    private readonly access: TrainerAccess,
  ) {}

  fit({ classes, isAwkward = false, weighs, params = {} }: Variant) {
    const { folder } = this.access;
    const { features, targets } = tinyRows(classes, "training", isAwkward);
    const weights = targets.map((target) => (target > 0 ? 20 : 1));
    const targetCells = [
      { name: "target", values: targets },
      ...(weighs ? [{ name: "weight", values: weights }] : []),
    ];
    return {
      features: storeCells(folder, () => features),
      targets: storeCells(folder, () => targetCells),
      rows: TRAINING_ROWS,
      params,
      real: [],
      ambiguous: [],
      seed: 1,
    };
  }

  async predict(variant: Variant, model?: Uint8Array) {
    const { folder } = this.access;
    const { classes, isAwkward = false } = variant;
    const { features, targets } = tinyRows(classes, "scored", isAwkward);
    const predict = {
      features: storeCells(folder, () => features),
      rows: SCORED_ROWS,
      output: newPath(folder, "out"),
    };
    const source = model
      ? { load: storeModel(folder, model) }
      : { fit: this.fit(variant) };
    const request = { ...problemFor(classes), ...source, predict };
    const predictions = await this.ask(request, () =>
      takePredictions(classes, predict),
    );
    return { targets, predictions };
  }

  save(variant: Variant): Promise<Uint8Array> {
    const save = newPath(this.access.folder, "saved");
    const fit = this.fit(variant);
    return this.ask({ ...problemFor(variant.classes), fit, save }, (answer) => {
      readImportances(answer, 2);
      return takeModel(save);
    });
  }

  private async ask<Result>(
    request: WorkRequest,
    read: (answer: Record<string, unknown>) => Result,
  ): Promise<Result> {
    const given = await this.access.call({ trainer: this.offer, request });
    return readResult(this.offer.name, given, read);
  }
}
