import type { DuckDBConnection } from "@duckdb/node-api";
import type { ImportReport } from "@gridfold/spec";
import { selectRows } from "../sql.js";
import type { Emptying } from "../values/missing.js";

/** SQL for `value`, but NULL wherever one of the conditions holds. The first that holds is counted. */
export type EmptyIf = (emptyings: Emptying[], value: string) => string;

export interface Counts {
  emptied: ImportReport["emptied"];
  /** The positions of the inputs that had a value outside their notation. */
  misfits: number[];
}

/**
 * Counts values during the one pass that writes the dataset. COPY cannot aggregate on the side,
 * so each count is a sequence, which advances when a value is replaced by NULL.
 */
export class Tally {
  private readonly emptied = new Map<
    string,
    { column: string; reason: string; sequence: string }
  >();
  private readonly misfits = new Map<number, string>();

  emptyIfFor(column: string): EmptyIf {
    return (emptyings, value) => {
      const cases = emptyings.map(
        ({ reason, condition }) =>
          `WHEN ${condition} THEN ${sqlCountedNull(this.sequenceFor(column, reason))}`,
      );
      return cases.length > 0
        ? `CASE ${cases.join(" ")} ELSE ${value} END`
        : value;
    };
  }

  /** SQL for the NULL that stands in for a value that does not fit the notation of an input. */
  sqlMisfit(position: number): string {
    const sequence = `misfit_${position}`;
    this.misfits.set(position, sequence);
    return sqlCountedNull(sequence);
  }

  /** Sets every count to zero. Call it once the queries are built, and before they run. */
  async start(connection: DuckDBConnection): Promise<void> {
    const sequences = [...this.emptied.values()].map(
      ({ sequence }) => sequence,
    );
    const statements = [...sequences, ...this.misfits.values()].map(
      (sequence) => `CREATE OR REPLACE SEQUENCE ${sequence};`,
    );
    await connection.run(`BEGIN; ${statements.join("\n")} COMMIT;`);
  }

  async read(connection: DuckDBConnection): Promise<Counts> {
    const rows = await selectRows<{ sequence: string; count: number }>(
      connection,
      `SELECT sequence_name AS sequence, last_value::DOUBLE AS count
      FROM duckdb_sequences() WHERE last_value IS NOT NULL`,
    );
    const counts = new Map(
      rows.map(({ sequence, count }) => [sequence, count]),
    );
    return {
      emptied: [...this.emptied.values()].flatMap(
        ({ column, reason, sequence }) => {
          const count = counts.get(sequence);
          return count ? [{ column, reason, count }] : [];
        },
      ),
      misfits: [...this.misfits]
        .filter(([, sequence]) => counts.has(sequence))
        .map(([position]) => position),
    };
  }

  private sequenceFor(column: string, reason: string): string {
    const key = `${reason}\0${column}`;
    const counter = this.emptied.get(key) ?? {
      column,
      reason,
      sequence: `emptied_${this.emptied.size}`,
    };
    this.emptied.set(key, counter);
    return counter.sequence;
  }
}

/** A sequence starts at 1, so this is NULL either way. The CASE gives that NULL no type of its own. */
function sqlCountedNull(sequence: string): string {
  return `CASE WHEN nextval('${sequence}') = 0 THEN NULL END`;
}
