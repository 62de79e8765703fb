import { Refusal, type Page, type PageQuery } from "@gridfold/spec";

/** The parts of a cursor, which must match `pattern`. */
function readCursor(cursor: string, pattern: RegExp): string[] {
  const match = pattern.exec(Buffer.from(cursor, "base64url").toString());
  if (!match) {
    throw Refusal.at(
      "cursor",
      "is not a `nextCursor` of this list. Leave it out to start over.",
    );
  }
  return match.slice(1);
}

/** `rows` are up to one more than `limit`, which shows whether another page follows. */
function pageOf<Row>(
  rows: Row[],
  limit: number,
  cursorOf: (row: Row) => string,
): Page<Row> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit),
    nextCursor:
      last === undefined
        ? null
        : Buffer.from(cursorOf(last)).toString("base64url"),
  };
}

/** For a list that is paged by counting its items. */
export function offsetOf(cursor: string | undefined): number {
  return cursor === undefined
    ? 0
    : Number(readCursor(cursor, /^(\d{1,9})$/)[0]);
}

export function pageFrom<Row>(
  offset: number,
  rows: Row[],
  limit: number,
): Page<Row> {
  return pageOf(rows, limit, () => String(offset + limit));
}

interface NewestFirst {
  where: {
    OR?: (
      { createdAt: { lt: Date } } | { createdAt: Date; id: { lt: string } }
    )[];
  };
  orderBy: [{ createdAt: "desc" }, { id: "desc" }];
  take: number;
}

/** Pages through a table, newest first. Rows added meanwhile do not shift the pages. */
export async function pageNewestFirst<
  Row extends { id: string; createdAt: Date },
>(
  { limit, cursor }: PageQuery,
  find: (args: NewestFirst) => Promise<Row[]>,
): Promise<Page<Row>> {
  const where: NewestFirst["where"] = {};
  if (cursor !== undefined) {
    const [time, id = ""] = readCursor(cursor, /^(\d{1,14}) (\w+)$/);
    const createdAt = new Date(Number(time));
    where.OR = [
      { createdAt: { lt: createdAt } },
      { createdAt, id: { lt: id } },
    ];
  }
  const rows = await find({
    where,
    orderBy: [{ createdAt: "desc" }, { id: "desc" }],
    take: limit + 1,
  });
  return pageOf(rows, limit, (row) => `${row.createdAt.getTime()} ${row.id}`);
}
