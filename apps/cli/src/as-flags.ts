import { Refusal } from "@gridfold/spec";

/** Where a command fills a config's keys from its flags, an error names the flag. `flags` has one for each key. */
export function withFlagNames(
  error: unknown,
  flags: Record<string, string>,
): unknown {
  if (!(error instanceof Refusal) || error.issues.length === 0) return error;
  const issues = error.issues.map(({ field, message }) => {
    const key = field.replace(/\[\d+\]$/, "");
    return { field: new Map(Object.entries(flags)).get(key) ?? field, message };
  });
  return Refusal.of(issues, error.kind);
}
