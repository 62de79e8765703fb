import assert from "node:assert";
import {
  isRange,
  type Candidate,
  type ModelEntry,
  type Params,
} from "@gridfold/spec";

/** Every point of a grid of lists, the last parameter fastest. */
export function pointsOf({ params, grid }: ModelEntry): Params[] {
  return Object.entries(grid).reduce(
    (points, [key, choices]) => {
      assert(!isRange(choices), "Only lists are expanded");
      return points.flatMap((point) =>
        choices.map((choice) => ({ ...point, [key]: choice })),
      );
    },
    [params],
  );
}

/** Every point of every entry's grid once, with the entries in order. */
export function expandGrids(models: ModelEntry[]): Candidate[] {
  return models
    .flatMap((model, entry) =>
      pointsOf(model).map((params) => ({ entry, type: model.type, params })),
    )
    .map((candidate, index) => ({ index, ...candidate }));
}
