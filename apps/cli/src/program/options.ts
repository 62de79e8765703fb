import os from "node:os";
import { InvalidArgumentError, Option } from "commander";

export function wholeNumber(least: number, most: number) {
  return (text: string) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) {
      return Number(text);
    }
    throw new InvalidArgumentError(
      `Give a whole number from ${least} to ${most}.`,
    );
  };
}

export function decimal(text: string): number {
  if (/^ *-?\d+(\.\d+)? *$/.test(text)) return Number(text);
  throw new InvalidArgumentError(
    "Give a number, with a point before any decimals.",
  );
}

export const port = new Option(
  "--port <port>",
  "the port to listen on; 0 picks a free one",
)
  .argParser(wholeNumber(0, 65_535))
  .default(4100);
export const concurrency = new Option(
  "--concurrency <n>",
  "how many tasks to run at once",
)
  .argParser(wholeNumber(1, 1024))
  .default(os.availableParallelism(), "one for each core");
export const url = new Option(
  "--url <url>",
  "a Gridfold server (default: the local stack, started if need be)",
);
export const data = new Option(
  "--data <dir>",
  "where the config's files are (default: beside the config)",
);
export const json = new Option("--json", "print JSON instead of tables");
export const top = new Option("--top <n>", "how many leaderboard rows to print")
  .argParser(wholeNumber(1, 1_000_000))
  .default(25);
export const columns = new Option(
  "--column <names...>",
  "only these columns, with spaces between",
);
export const target = new Option(
  "--target <column>",
  "the column to predict",
).makeOptionMandatory();
export const stations = new Option(
  "--stations <file>",
  "the stations that the readings refer to",
);
export const readingOptions = new Option(
  "--options <yaml>",
  "options for reading, such as '{dateOrder: day-first}'",
);
