import type { Candidate, ModelEntry, Params } from "@gridfold/spec";

function pointsOf({ params, grid }: ModelEntry): Params[] {
  return Object.entries(grid).reduce(
    (points, [key, choices]) =>
      points.flatMap((point) =>
        (choices as Params[string][]).map((choice) => ({
          ...point,
          [key]: choice,
        })),
      ),
    [params],
  );
}

/** Every point of every entry's grid once: entries in order, the last parameter fastest. */
export function expandGrids(models: ModelEntry[]): Candidate[] {
  return models
    .flatMap((model, entry) =>
      pointsOf(model).map((params) => ({ entry, type: model.type, params })),
    )
    .map((candidate, index) => ({ index, ...candidate }));
}
