import { InvalidArgumentError, Option } from "commander";

function addPair(
  text: string,
  pairs = new Map<string, string>(),
): Map<string, string> {
  const [, from, to] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (from === undefined || to === undefined) {
    throw new InvalidArgumentError(
      "Give THEIRS=OURS, as in neighbourhood=neigh_name.",
    );
  }
  if (pairs.has(from) || [...pairs.values()].includes(to)) {
    throw new InvalidArgumentError(
      "An earlier --rename has one of these names.",
    );
  }
  return pairs.set(from, to);
}

function columnName(text: string): string {
  if (text.trim() !== "") return text;
  throw new InvalidArgumentError("Give a name.");
}

export const rename = new Option(
  "--rename <from=to>",
  "read a column of the model from one of another name; repeatable",
).argParser(addPair);
export const as = new Option("--as <name>", "what to call the prediction")
  .argParser(columnName)
  .default("prediction");
