import { formatValue, type ExperimentView, type Params } from "@gridfold/spec";

/** The parameters that set a candidate apart from the others of its entry. */
export function paramsText(
  { config }: ExperimentView,
  model: string,
  params: Params,
): string {
  const searched = Object.keys(
    config.models.find(({ name }) => name === model)?.grid ?? {},
  );
  const keys = searched.length > 0 ? searched : Object.keys(params);
  return (
    keys.map((key) => `${key}=${formatValue(params[key])}`).join(" ") ||
    "defaults"
  );
}
