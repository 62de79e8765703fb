// Version 1 of docs/trainer-protocol.md.
import { randomBytes } from "node:crypto";
import {
  problemKinds,
  text,
  trainerParamName,
  type Params,
  type ProblemKind,
} from "@gridfold/spec";
import { z } from "zod";

export const PROTOCOL = 1;

export interface FitRequest {
  features: string;
  targets: string;
  rows: number;
  params: Params;
  /** Not sent: these parameters are spelled with a decimal point. */
  real: string[];
  ambiguous: string[];
  seed: number;
}

export interface WorkRequest {
  problem: ProblemKind;
  classes: number;
  fit?: FitRequest;
  load?: string;
  save?: string;
  predict?: { features: string; rows: number; output: string };
}

export type Request = ({ describe: true } | WorkRequest) & { threads: number };

/** R writes a list of one as its item. */
function listed<List extends z.ZodType>(list: List) {
  return z.preprocess(
    (given) => (typeof given === "string" ? [given] : given),
    list,
  );
}

export const description = z.object({
  protocol: z.literal(PROTOCOL),
  library: text.max(4000).default(""),
  files: listed(z.array(text).max(10_000).default([])),
  watch: listed(z.array(text).max(1000).default([])),
  problems: listed(
    problemKinds.min(1).default(["regression", "binary", "multiclass"]),
  ),
  weights: z.boolean().default(false),
  params: listed(z.array(text.max(200)).max(2000).nullish()),
  defaults: z
    .union([
      z.record(z.string(), z.unknown()),
      z.tuple([]).transform(() => null),
    ])
    .nullish(),
  resource: trainerParamName.nullish(),
});
export type Description = z.output<typeof description>;

/** No log could hold it by chance, or because of the data. */
export function newTag(): string {
  return `@gridfold:${randomBytes(6).toString("hex")}:`;
}

export function spellRequest(request: Request, tag: string): string {
  const head = { protocol: PROTOCOL, tag };
  if (!("fit" in request) || !request.fit) {
    return JSON.stringify({ ...head, ...request });
  }
  const { real, params, ...fit } = request.fit;
  const pairs = Object.entries(params).map(
    ([key, value]) =>
      `${JSON.stringify(key)}:${JSON.stringify(value)}${real.includes(key) ? ".0" : ""}`,
  );
  const place = `${tag}params`;
  return JSON.stringify({
    ...head,
    ...request,
    fit: { ...fit, params: place },
  }).replace(`"${place}"`, () => `{${pairs.join()}}`);
}
