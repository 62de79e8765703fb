import { z } from "zod";
import { limits } from "./limits.js";
import { strict, text } from "./parse.js";
import { latitude, longitude } from "./values.js";

export const columnName = text.min(1);

const value = z.union(
  [text, z.number(), z.boolean()],
  "must be text, a number, true or false.",
);
const values = z.array(value).min(1).max(limits.filterValues);

const geohashPrefix = z.coerce
  .string()
  .toLowerCase()
  .regex(
    /^[0-9b-hjkmnp-z]{1,12}$/,
    "must be 1 to 12 geohash characters (no a, i, l or o).",
  );

const columnTests = {
  eq: value.optional(),
  ne: value.optional(),
  lt: value.optional(),
  lte: value.optional(),
  gt: value.optional(),
  gte: value.optional(),
  in: values.optional(),
  notIn: values.optional(),
  missing: z.boolean().optional(),
};

const COLUMN_TESTS = Object.keys(columnTests);

/** A row passes when it meets every test given. An empty value meets none but `missing`. */
export const filter = strict({
  column: columnName.optional(),
  ...columnTests,
  geohash: z
    .preprocess(
      (given) => (Array.isArray(given) ? (given as unknown[]) : [given]),
      z.array(geohashPrefix).min(1).max(limits.geohashPrefixes),
    )
    .optional(),
  near: strict({ latitude, longitude, km: z.number().gt(0) }).optional(),
}).superRefine((given, context) => {
  const testsColumn = COLUMN_TESTS.some((test) => test in given);
  if (testsColumn && given.column === undefined) {
    context.addIssue({
      code: "custom",
      path: ["column"],
      message: "is required: name a column.",
    });
  }
  if (
    !testsColumn &&
    (given.column !== undefined || !(given.geohash ?? given.near))
  ) {
    context.addIssue({
      code: "custom",
      message: `tests nothing. Give \`column\` with one of ${COLUMN_TESTS.join(", ")}; or \`geohash\` or \`near\` alone.`,
    });
  }
});

export const filters = z.array(filter).max(limits.filters).default([]);

export type Filter = z.output<typeof filter>;
