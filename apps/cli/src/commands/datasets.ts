import {
  counted,
  datasetQuery,
  importOptions,
  parse,
  parseYaml,
  Refusal,
  type Correlations,
  type DatasetView,
  type Profile,
  type QueryResult,
} from "@gridfold/spec";
import type { Client } from "../client/client.js";
import { withClient } from "../client/connect.js";
import { uploadDataset, uploadForUse } from "../client/upload.js";
import { readYamlFile } from "../config-file.js";
import { findFiles, isFile } from "../local-dataset.js";
import {
  printCorrelations,
  printDataset,
  printDatasets,
  printProfile,
  printRows,
} from "../output/dataset.js";
import { printable, printJson } from "../output/terminal.js";

interface Common {
  url?: string;
  json?: boolean;
}

function ask<Answer>(
  { url, json }: Common,
  call: (client: Client) => Promise<Answer>,
  print: (answer: Answer) => void,
): Promise<void> {
  return withClient(url, async (client) =>
    (json ? printJson : print)(await call(client)),
  );
}

/** The address of a dataset. A file is imported first, which costs nothing the second time. */
async function addressOf(client: Client, reference: string): Promise<string> {
  const local = { files: [reference], stations: undefined, options: {} };
  const id = (await isFile(reference))
    ? await uploadForUse(client, local)
    : reference;
  return `/datasets/${encodeURIComponent(id)}`;
}

function columnsQueryString(columns: string[] = []): string {
  return new URLSearchParams(
    columns.map((name): [string, string] => ["column", name]),
  ).toString();
}

export async function importDataset(
  patterns: string[],
  flags: Common & {
    name?: string;
    stations?: string;
    format?: string;
    options?: string;
  },
): Promise<void> {
  const more = parse(
    importOptions,
    parseYaml(Buffer.from(flags.options ?? "{}"), "--options"),
  );
  const options = parse(importOptions, {
    ...more,
    name: flags.name ?? more.name,
    format: flags.format ?? more.format,
  });
  const local = await findFiles(patterns, flags.stations, options, {
    folder: process.cwd(),
    cure: "",
  });
  await ask(flags, (client) => uploadDataset(client, local), printDataset);
}

export function list(flags: Common): Promise<void> {
  return ask(
    flags,
    (client) => client.list<DatasetView>("/datasets"),
    printDatasets,
  );
}

export function show(reference: string, flags: Common): Promise<void> {
  return ask(
    flags,
    async (client) =>
      client.get<DatasetView>(await addressOf(client, reference)),
    printDataset,
  );
}

export function preview(
  reference: string,
  flags: Common & { limit: number },
): Promise<void> {
  const call = async (client: Client) =>
    client.get<QueryResult>(
      `${await addressOf(client, reference)}/preview?limit=${flags.limit}`,
    );
  return ask(flags, call, printRows);
}

export function profile(
  reference: string,
  flags: Common & { column?: string[] },
): Promise<void> {
  const call = async (client: Client) =>
    client.get<Profile>(
      `${await addressOf(client, reference)}/profile?${columnsQueryString(flags.column)}`,
    );
  return ask(flags, call, printProfile);
}

export function correlations(
  reference: string,
  flags: Common & { column?: string[] },
): Promise<void> {
  const call = async (client: Client) =>
    client.get<Correlations>(
      `${await addressOf(client, reference)}/correlations?${columnsQueryString(flags.column)}`,
    );
  return ask(flags, call, printCorrelations);
}

export async function query(
  reference: string,
  source: string,
  flags: Common,
): Promise<void> {
  if (/^\s*select\s/i.test(source)) {
    throw new Refusal(
      "A query is not SQL. Write it as '{groupBy: [COLUMN]}', or in a YAML file.",
    );
  }
  const isInline = source.trimStart().startsWith("{");
  const given = isInline
    ? parseYaml(Buffer.from(source), "The query")
    : await readYamlFile(source);
  const body = parse(datasetQuery, given);
  const call = async (client: Client) =>
    client.post<QueryResult>(
      `${await addressOf(client, reference)}/query`,
      body,
    );
  await ask(flags, call, (result) => {
    const cut = `Only the first ${counted(result.rows.length, "row")} are shown. Raise \`limit\` for more.`;
    printRows(
      result,
      result.truncated && body.limit === undefined ? [cut] : [],
    );
  });
}

export function remove(reference: string, flags: Common): Promise<void> {
  const call = async (client: Client) => {
    const path = `/datasets/${encodeURIComponent(reference)}`;
    const dataset = await client.get<DatasetView>(path);
    await client.call(path, () => ({ method: "DELETE" }));
    return dataset;
  };
  return ask(flags, call, ({ id, name }) =>
    console.log(`Deleted ${printable(name)} (${id}).`),
  );
}
