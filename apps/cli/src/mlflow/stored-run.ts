import { z } from "zod";

/** Protobuf's JSON may write a 64-bit number as text, as it does NaN. It leaves out empty lists. */
const number = z.union([z.number(), z.string()]).transform(Number);

const pairs = z
  .array(z.object({ key: z.string(), value: z.string().default("") }))
  .default([])
  .transform((list) => new Map(list.map(({ key, value }) => [key, value])));

const latestPoints = z
  .array(
    z.object({
      key: z.string(),
      value: number.default(0),
      step: number.default(0),
    }),
  )
  .default([])
  .transform((list) => new Map(list.map((point) => [point.key, point])));

/** A run as the server has it. Of each metric, it has only the point with the highest step. */
export const storedRun = z
  .object({
    info: z.object({
      run_id: z.string(),
      status: z.string(),
      start_time: number.default(0),
      end_time: number.optional(),
      artifact_uri: z.string().default(""),
    }),
    data: z
      .object({ params: pairs, tags: pairs, metrics: latestPoints })
      .prefault({}),
  })
  .transform(({ info, data }) => ({
    id: info.run_id,
    status: info.status,
    startTime: info.start_time,
    endTime: info.end_time,
    artifactUri: info.artifact_uri,
    ...data,
  }));
export type StoredRun = z.output<typeof storedRun>;
