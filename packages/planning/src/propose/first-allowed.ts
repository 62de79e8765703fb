import { Refusal } from "@gridfold/spec";

/** The result of the first option that is not refused. If all are, the last one's refusal stands. */
export async function firstAllowed<Option, Result>(
  options: Iterable<Option>,
  attempt: (option: Option) => Promise<Result>,
): Promise<Result> {
  let refusal: unknown;
  for (const option of options) {
    try {
      return await attempt(option);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusal = error;
    }
  }
  throw refusal;
}
