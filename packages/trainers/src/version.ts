// A trainer's version is a hash of all that can change its results, and of nothing that differs between two machines
// which run the same thing, such as the folder that it is in.
import { createHash } from "node:crypto";
import { createReadStream, readdirSync, realpathSync, statSync } from "node:fs";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { ESTIMATOR_PROGRAM, type Definition } from "./definitions.js";
import { PROTOCOL, type Description } from "./protocol.js";

function statOf(file: string) {
  try {
    return statSync(file);
  } catch {
    return undefined;
  }
}

function estimatorFiles(): string[] {
  const folder = path.dirname(ESTIMATOR_PROGRAM);
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".py"))
    .map((name) => path.join(folder, name));
}

/** An interpreter, such as that of a virtual environment, is only a link to somewhere else. */
function isOwnProgram(folder: string, program: string): boolean {
  const file = path.resolve(folder, program);
  const inside = realpathSync(folder) + path.sep;
  return (
    statOf(file)?.isFile() === true && realpathSync(file).startsWith(inside)
  );
}

/** The files of a trainer's code: those that its definition names, and those that it `reports`. */
export function codeFilesOf(
  { folder, command, estimator, files }: Definition,
  reports: string[] = [],
): string[] {
  const isFile = (name: string) => statOf(path.resolve(folder, name))?.isFile();
  const named = command
    ? command.filter((word, at) =>
        at > 0 ? isFile(word) : isOwnProgram(folder, word),
      )
    : [...estimatorFiles(), ...(estimator?.split(":", 1).filter(isFile) ?? [])];
  const all = [...named, ...files, ...reports];
  return [...new Set(all.map((name) => path.resolve(folder, name)))];
}

/** When each file or folder last changed, or 0 if it is not there. */
export function changeTimesOf(files: string[]): number[] {
  return files.map((file) => statOf(file)?.ctimeMs ?? 0);
}

async function hashFile(file: string): Promise<string> {
  const hash = createHash("sha256");
  await pipeline(createReadStream(file), hash);
  return `${path.basename(file)} ${hash.digest("hex")}`;
}

function inOrder(values: object): [string, unknown][] {
  return Object.entries(values).sort(([a], [b]) => (a < b ? -1 : 1));
}

export async function versionOf(
  definition: Definition,
  { library }: Description,
  files: string[],
): Promise<string> {
  const { estimator, categories, missing, params, env, threads } = definition;
  const command = definition.command?.map((word, at) =>
    at === 0 || files.includes(word) ? path.basename(word) : word,
  );
  const contents: string[] = [];
  for (const file of files) contents.push(await hashFile(file));
  const all = [
    [PROTOCOL, command, estimator, categories ?? "auto", missing ?? "auto"],
    [
      inOrder(params),
      inOrder(env),
      threads,
      definition.version,
      library,
      contents.sort(),
    ],
  ];
  const hash = createHash("sha256").update(JSON.stringify(all));
  return hash.digest("hex").slice(0, 12);
}
