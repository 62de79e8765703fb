import { beforeAll } from "vitest";
import { example, useCommand } from "./command.js";
import { outsideData } from "./needs.js";

export const testScores = ({ winners, metric }) =>
  Object.fromEntries(
    winners.map((winner) => [winner.model, winner.test[metric]]),
  );

/** A stack on which the configs in experiments/ run as they are, on the public data. */
export function useStudies() {
  const { up, onOneFolder, sandbox, write } = useCommand();
  const { env, gridfold, json } = onOneFolder();
  beforeAll(async () => {
    await up(env);
  });

  const run = (context, name) =>
    json("run", example(name), "--data", outsideData(context));
  return { sandbox, write, gridfold, json, run };
}
