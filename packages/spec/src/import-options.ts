import { z } from "zod";
import { name, strict } from "./parse.js";

/** How to read a dataset's files. Everything here is detected unless it is given. */
export const readOptions = strict({
  format: z.enum(["csv", "parquet"]).optional(),
});

/** The `options` part of an upload. */
export const importOptions = strict({
  name: name.optional(),
  ...readOptions.shape,
});

export type ReadOptions = z.output<typeof readOptions>;
export type ImportOptions = z.output<typeof importOptions>;
