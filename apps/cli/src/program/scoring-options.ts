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

function level(text: string): number {
  if (Number(text) > 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError(
    "Give a number above 0 and below 1, such as 0.9 for 90%.",
  );
}

export const rename = new Option(
  "--rename <from=to>",
  "read a column of the model from one of another name; repeatable",
).argParser(addPair);
export const as = new Option("--as <name>", "what to call the prediction")
  .argParser(columnName)
  .default("prediction");
export const interval = new Option(
  "--interval <level>",
  "add a lower and an upper bound that hold this often, such as 0.9",
).argParser(level);
export const explain = new Option(
  "--explain",
  "add what each column contributes to the prediction",
);
