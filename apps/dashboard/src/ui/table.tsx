import { splitLog } from "@gridfold/spec";
import { ChevronLeft, ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { useAddress } from "../address.js";
import { formatCount } from "../format/quantities.js";
import { Log } from "./fault.js";

/** A table that is too wide scrolls by itself, by keyboard too, and never widens the page. */
export function Table({
  label,
  head,
  className = "",
  children,
}: {
  label: string;
  head: ReactNode;
  className?: string;
  children: ReactNode;
}) {
  return (
    <div
      className={`table-frame ${className}`}
      role="group"
      aria-label={label}
      tabIndex={0}
    >
      <table aria-label={label}>
        <thead>
          <tr>{head}</tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

/** Below a row whose message has a trainer's log, which needs the table's whole width. */
export function LogRow({
  columns,
  ...log
}: {
  message: string;
  columns: number;
  isOpen: boolean;
}) {
  return (
    splitLog(log.message).log !== undefined && (
      <tr className="log-row">
        <td colSpan={columns}>
          <Log {...log} />
        </td>
      </tr>
    )
  );
}

/** The address holds the cursors that led to the page, since the API has none for going back. */
export function useCursor(): string | undefined {
  return useAddress()[0].getAll("after").at(-1);
}

interface PagerProps {
  page: { items: unknown[]; nextCursor: string | null; total?: number };
  size: number;
}

export function Pager({
  page: { items, nextCursor, total },
  size,
}: PagerProps) {
  const [address, change] = useAddress();
  const cursors = address.getAll("after");
  if (cursors.length === 0 && nextCursor === null) return null;
  const before = cursors.length * size;
  return (
    <div className="pager">
      <span className="note" role="status">
        {items.length > 0 &&
          `${formatCount(before + 1)}–${formatCount(before + items.length)}`}
        {total !== undefined && ` of ${formatCount(total)}`}
      </span>
      <button
        className="button small"
        disabled={cursors.length === 0}
        onClick={() => change({ after: cursors.slice(0, -1) })}
      >
        <ChevronLeft /> Previous
      </button>
      <button
        className="button small"
        disabled={nextCursor === null}
        // A second click may come before the page that the first one asked for.
        onClick={() =>
          change({ after: [...new Set([...cursors, nextCursor ?? ""])] })
        }
      >
        Next <ChevronRight />
      </button>
    </div>
  );
}
