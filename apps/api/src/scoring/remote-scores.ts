// A model that needs a trainer cannot score in this process. Its rows go to a worker, as requests for predictions.
import type { Model, Scores } from "@gridfold/library";
import {
  limits,
  Refusal,
  type Predictions,
  type PredictOptions,
} from "@gridfold/spec";

/** Leaves room in a request's body for its options. */
const BODY_BYTES = 0.9 * limits.bodyBytes;

export type Cells = Float64Array | (string | null)[];

export type Predict = (
  request: PredictOptions & { rows: object[] },
) => Promise<Predictions>;

export type ScoreColumns = (
  columns: Record<string, Cells>,
  options: PredictOptions,
  warn: (warning: string) => void,
) => Scores | Promise<Scores>;

/** As many rows at a time as one request may have. */
function* requestsOf(columns: Record<string, Cells>, mostRows: number) {
  const lists = Object.entries(columns);
  const rowCount = lists[0]?.[1].length ?? 0;
  let [rows, bytes]: [object[], number] = [[], 0];
  for (let at = 0; at < rowCount; at++) {
    const row = Object.fromEntries(
      lists.map(([name, cells]) => [name, spell(cells[at])]),
    );
    const size = Buffer.byteLength(JSON.stringify(row)) + 1;
    if (rows.length === mostRows || (bytes + size > BODY_BYTES && bytes > 0)) {
      yield rows;
      [rows, bytes] = [[], 0];
    }
    rows.push(row);
    bytes += size;
  }
  if (rows.length > 0) yield rows;
}

/** JSON would turn an infinite number into a missing one. */
function spell(cell: number | string | null | undefined) {
  if (typeof cell !== "number" || Number.isFinite(cell)) return cell ?? null;
  return Number.isNaN(cell) ? null : String(cell);
}

export function scoreRemotely(
  { problem }: Model,
  predict: Predict,
): ScoreColumns {
  const mostRows = Math.min(
    limits.predictRows,
    Math.floor(limits.predictCells / problem.outputs),
  );
  return async (columns, options, warn) => {
    const answers: Predictions[] = [];
    let sent = 0;
    for (const rows of requestsOf(columns, mostRows)) {
      const answer = await predict({ ...options, rows }).catch(
        (error: unknown) => {
          if (!(error instanceof Refusal)) throw error;
          const shift = (_: string, at: string) => `rows[${sent + Number(at)}]`;
          throw new Refusal(error.message.replace(/^rows\[(\d+)\]/, shift));
        },
      );
      answer.warnings?.forEach((warning) => warn(warning));
      answers.push(answer);
      sent += rows.length;
    }
    const join = (pick: (answer: Predictions) => unknown[] | undefined) =>
      Float64Array.from(
        answers.flatMap((answer) => pick(answer) ?? []),
        Number,
      );
    return {
      scores: join(
        ({ probabilities, classProbabilities, predictions }) =>
          probabilities ?? classProbabilities?.flat() ?? predictions,
      ),
      ...(options.interval !== undefined && {
        lower: join(({ lower }) => lower),
        upper: join(({ upper }) => upper),
      }),
    };
  };
}
