import { traceSources, type Candidate, type Params } from "@gridfold/spec";
import { columnOf } from "../features/derive.js";
import { learnEncoding } from "../features/encoding.js";
import type { Members } from "../models/ensemble.js";
import type { Fit } from "../models/fit.js";
import type { FittedModel } from "../models/fitted-model.js";
import { pipelineOf } from "../study/fit-model.js";
import type { Study } from "../study/study.js";

/** A member of an ensemble, before it is part of one. */
export interface Joining {
  model: string;
  weight: number;
  fits: FittedModel[];
}

/** The ensemble derives the features that all share, so a member keeps only its own extra ones. */
function asFit({ design, table }: Study, model: FittedModel): Fit {
  const { type, params, classes, encodings, logTarget, state } = model;
  const shared = new Set(design.selection.derived.map(({ name }) => name));
  const { sources, derived } = traceSources(
    encodings.map(({ name }) => name),
    model.derived.filter(({ name }) => !shared.has(name)),
  );
  return {
    type,
    params,
    ...(classes && { classes }),
    inputs: sources.map((name) => ({ name, type: columnOf(table, name).type })),
    derived,
    encodings,
    ...(logTarget && { logTarget }),
    state,
  };
}

/** One model of all the members. It knows the categories and medians of `rows`. */
export function assemble(
  study: Study,
  ensemble: { type: Candidate["type"]; params: Params; sharpness?: number },
  joining: Joining[],
  rows: Uint32Array,
): FittedModel {
  const { type, params, sharpness } = ensemble;
  const members = joining
    .toSorted((a, b) => b.weight - a.weight)
    .map((member) => ({
      ...member,
      fits: member.fits.map((fit) => asFit(study, fit)),
    }));
  const read = members.flatMap(({ fits }) => fits[0].inputs);
  const features = study.design.features.filter((feature) =>
    read.some(({ name }) => name === feature.name),
  );
  const names = new Set([...features, ...read].map(({ name }) => name));
  const encodings = [...names].map((name) =>
    learnEncoding(columnOf(study.table, name), rows, true, study.weights),
  );
  const state: Members = { members, ...(sharpness && { sharpness }) };
  return { type, params, ...pipelineOf(study, encodings), state };
}
