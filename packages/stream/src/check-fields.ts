import {
  addedFields,
  findColumn,
  lookUpColumn,
  quote,
  quoteAll,
  Refusal,
  suggest,
} from "@gridfold/spec";
import type { StreamSettings } from "./settings.js";

/** The renames, with the model's columns spelled as the model does. */
export function checkRenames({
  model,
  format,
  summaries: { key, value, truth },
}: StreamSettings): Map<string, string> {
  const summarised = [model?.target, key, value, truth];
  return new Map(
    [...format.renames].map(([from, to]) => [
      from,
      model && !summarised.includes(to)
        ? findColumn(model.inputs, to, "--rename").name
        : to,
    ]),
  );
}

/** Refuses fields with which every record would be a dead letter, and a whole topic be used up for nothing. */
export function checkFields(
  fields: string[],
  { model, predictionName, extras = {}, format, summaries }: StreamSettings,
): void {
  const refuse = (problem: string) => {
    const cure =
      fields.length === 1 && !format.delimited?.fields
        ? " The header is one field: check --delimiter."
        : "";
    return Refusal.at(
      format.delimited?.fields ? "--fields" : "--header",
      problem + cure,
    );
  };
  const twice = fields.find((name, at) => fields.indexOf(name) !== at);
  if (twice !== undefined) {
    throw refuse(
      `Two fields are called ${quote(twice)}. Give each its own name.`,
    );
  }
  const added = model ? addedFields(predictionName, model.problem, extras) : [];
  const taken = added.find((name) => fields.includes(name));
  if (taken !== undefined) {
    throw refuse(
      `There is already a field ${quote(taken)}. Name the prediction with --as.`,
    );
  }

  const lacking = (name: string, flag: string) =>
    refuse(
      `There is no field ${quote(name)}, which ${flag} names. ${suggest(name, fields)}`,
    );
  for (const from of format.renames.keys()) {
    if (!fields.includes(from)) throw lacking(from, "--rename");
  }
  const renamed = [...fields, ...format.renames.values()];
  const has = (names: string[], name: string) =>
    lookUpColumn(
      names.map((each) => ({ name: each, type: "text" as const })),
      name,
    );
  const absent = model?.lackedBy(renamed) ?? [];
  if (absent.length > 0) {
    throw refuse(
      `The model also needs ${quoteAll(absent)}. If a field has another name, give --rename.`,
    );
  }
  for (const flag of ["key", "value", "truth"] as const) {
    const name = summaries[flag];
    if (name !== undefined && !has([...renamed, ...added], name)) {
      throw lacking(name, `--${flag}`);
    }
  }
}
