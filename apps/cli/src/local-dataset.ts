import { stat } from "node:fs/promises";
import path from "node:path";
import {
  importOptions,
  limits,
  parse,
  parseYaml,
  quote,
  Refusal,
  type ImportOptions,
} from "@gridfold/spec";
import { glob } from "tinyglobby";

/** Files on this machine that make one dataset. */
export interface LocalDataset {
  files: string[];
  stations: string | undefined;
  options: ImportOptions;
}

/** Where relative paths start, and what to say when one leads nowhere. */
export interface Base {
  folder: string;
  cure: string;
}

export async function isFile(file: string): Promise<boolean> {
  return (await stat(file).catch(() => undefined))?.isFile() ?? false;
}

/** A file is taken by its literal name first, since that may hold brackets or stars. */
async function expand(
  pattern: string,
  { folder, cure }: Base,
): Promise<string[]> {
  const literal = path.resolve(folder, pattern);
  const info = await stat(literal).catch(() => undefined);
  if (info?.isFile()) return [literal];
  const found = info?.isDirectory()
    ? await glob("**", { cwd: literal, absolute: true })
    : await glob(pattern, { cwd: folder, absolute: true });
  if (found.length > 0) return found.sort();
  throw new Refusal(
    `No file matches ${quote(pattern)} in ${folder}. ${cure}`.trimEnd(),
  );
}

/** Files come in the order of the patterns, and by name within one. That is the rows' order. */
export async function findFiles(
  patterns: string[],
  stationsPattern: string | undefined,
  options: ImportOptions,
  base: Base,
): Promise<LocalDataset> {
  const [stations, ...others] =
    stationsPattern === undefined ? [] : await expand(stationsPattern, base);
  if (others.length > 0) {
    throw Refusal.at("stations", "matches more than one file.");
  }
  const files = new Set<string>();
  for (const pattern of patterns) {
    for (const file of await expand(pattern, base)) files.add(file);
  }
  if (stations !== undefined && files.size > 1) files.delete(stations);
  return { files: [...files], stations, options };
}

/** The files of a command line, with its `--stations` and `--options`. */
export function findNamedFiles(
  patterns: string[],
  flags: { stations?: string; options?: string },
): Promise<LocalDataset> {
  const given = parseYaml(Buffer.from(flags.options ?? "{}"), "--options");
  const options = parse(importOptions, given, ["options"]);
  return findFiles(patterns, flags.stations, options, {
    folder: process.cwd(),
    cure: "",
  });
}

/** The first file's name, without its endings. */
export function nameOf({ files }: LocalDataset): string {
  return path
    .basename(files[0] ?? "")
    .replace(/(?<=.)\..*$/, "")
    .slice(0, limits.nameLength);
}

export function readingAsText(
  local: LocalDataset,
  columns: string[],
): LocalDataset {
  const { types } = local.options;
  const text = [...(types?.text ?? []), ...columns];
  return { ...local, options: { ...local.options, types: { ...types, text } } };
}
