import path from "node:path";
import {
  messageOf,
  parse,
  quote,
  withLog,
  type ReadyTrainer,
} from "@gridfold/spec";
import type { Definition } from "./definitions.js";
import type { TrainerProcess } from "./processes/trainer-process.js";
import { description, PROTOCOL, type Description } from "./protocol.js";
import { changeTimesOf, codeFilesOf, versionOf } from "./version.js";

/** Importing a large library from a cold disk can take this long. */
export const START_SECONDS = 120;

const UNANSWERED =
  "It must print the request's tag, a JSON object and a newline, and flush its output.";

/** What a process that has just started turned out to be. */
export interface Started {
  offer: ReadyTrainer;
  /** A change to any of these may make it another version. */
  watched: string[];
  changeTimes: number[];
}

function offerOf(
  { name, threads, allowParams, params, resource: stated }: Definition,
  said: Description,
  version: string,
): ReadyTrainer {
  const param = stated ?? said.resource;
  const full = param && (params[param] ?? said.defaults?.[param]);
  const isCount = Number.isSafeInteger(full) && Number(full) > 0;
  return {
    status: "ready",
    name,
    version,
    library: said.library,
    problems: said.problems,
    weights: said.weights,
    params: allowParams ?? said.params ?? null,
    resource: param ? { param, default: isCount ? Number(full) : null } : null,
    threads,
  };
}

function readDescription(answer: Record<string, unknown>): Description {
  const { protocol } = answer;
  if (typeof protocol === "number" && protocol !== PROTOCOL) {
    throw new Error(
      `It speaks protocol ${protocol}, and this Gridfold speaks ${PROTOCOL}.`,
    );
  }
  return parse(description, answer);
}

/** Asks a new process what it is. It throws why the trainer cannot be used. */
export async function meet(
  process: TrainerProcess,
  definition: Definition,
  allowance: { seconds: number; bytes: number },
  signal?: AbortSignal,
): Promise<Started> {
  const exchange = await process.ask(
    { describe: true, threads: definition.threads },
    { ...allowance, cure: UNANSWERED },
    signal,
  );
  const refuse = (fault: string) =>
    new Error(
      withLog(`The trainer ${quote(definition.name)} ${fault}`, exchange.log),
    );
  if ("fault" in exchange) throw refuse(exchange.fault);
  let said: Description;
  try {
    said = readDescription(exchange.answer);
  } catch (error) {
    throw refuse(`described itself wrongly. ${messageOf(error)}`);
  }
  const files = codeFilesOf(definition, said.files);
  const watched = [
    ...files,
    ...said.watch.map((name) => path.resolve(definition.folder, name)),
  ];
  const changeTimes = changeTimesOf(watched);
  const version = await versionOf(definition, said, files).catch(
    (error: unknown) => {
      throw refuse(`names a file that cannot be read: ${messageOf(error)}`);
    },
  );
  if (!process.isAlive) {
    throw refuse(
      "ended after its first answer. It must go on reading requests.",
    );
  }
  return { offer: offerOf(definition, said, version), watched, changeTimes };
}
