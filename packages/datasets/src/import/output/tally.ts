import type { DuckDBConnection } from "@duckdb/node-api";
import type { ImportReport } from "@gridfold/spec";
import { selectRows } from "../sql.js";
import type { Emptying } from "../values/missing.js";

/** SQL for `value`, but NULL wherever one of the conditions holds. The first that holds is counted. */
export type EmptyIf = (emptyings: Emptying[], value: string) => string;

/**
 * Counts emptied values during the one pass that writes the dataset. COPY cannot aggregate on
 * the side, so each column and reason has a sequence, which advances when a value is emptied.
 */
export class Tally {
  private readonly counters = new Map<
    string,
    { column: string; reason: string; sequence: string }
  >();

  emptyIfFor(column: string): EmptyIf {
    return (emptyings, value) => {
      if (emptyings.length === 0) return value;
      // A sequence starts at 1, so the inner CASE is always NULL.
      const cases = emptyings.map(
        ({ reason, condition }) =>
          `WHEN ${condition} THEN CASE WHEN nextval('${this.sequenceFor(column, reason)}') = 0 THEN NULL END`,
      );
      return `CASE ${cases.join(" ")} ELSE ${value} END`;
    };
  }

  /** Sets every count to zero. Call it once the query is built, and before it runs. */
  async start(connection: DuckDBConnection): Promise<void> {
    const statements = [...this.counters.values()].map(
      ({ sequence }) => `CREATE OR REPLACE SEQUENCE ${sequence};`,
    );
    if (statements.length > 0) await connection.run(statements.join("\n"));
  }

  /** The counts above zero, in the order of `columns`. */
  async read(
    connection: DuckDBConnection,
    columns: string[],
  ): Promise<ImportReport["emptied"]> {
    const rows = await selectRows<{ sequence: string; count: number }>(
      connection,
      "SELECT sequence_name AS sequence, last_value::DOUBLE AS count FROM duckdb_sequences() WHERE last_value IS NOT NULL",
    );
    const counts = new Map(
      rows.map(({ sequence, count }) => [sequence, count]),
    );
    return [...this.counters.values()]
      .map(({ column, reason, sequence }) => ({
        column,
        reason,
        count: counts.get(sequence) ?? 0,
      }))
      .filter(({ count }) => count > 0)
      .sort((a, b) => columns.indexOf(a.column) - columns.indexOf(b.column));
  }

  private sequenceFor(column: string, reason: string): string {
    const key = `${reason}\0${column}`;
    const counter = this.counters.get(key) ?? {
      column,
      reason,
      sequence: `emptied_${this.counters.size}`,
    };
    this.counters.set(key, counter);
    return counter.sequence;
  }
}
