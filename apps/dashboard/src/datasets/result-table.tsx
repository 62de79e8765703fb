import type { Cell, QueryResult } from "@gridfold/spec";
import {
  columnFormat,
  formatValue,
  timeColumnFormat,
} from "../format/quantities.js";
import { shortened } from "../format/text.js";
import { Table } from "../ui/table.js";

const MOST_COLUMNS = 100;
const LONGEST_CELL = 60;

function cellFormat(
  type: string,
  cells: (Cell | undefined)[],
): (cell: Cell | undefined) => string {
  const number = columnFormat(cells.filter((cell) => typeof cell === "number"));
  const time =
    type === "time" &&
    timeColumnFormat(cells.filter((cell) => typeof cell === "string"));
  return (cell) => {
    if (typeof cell === "number") return number(cell);
    return time && typeof cell === "string"
      ? time(cell)
      : shortened(formatValue(cell), LONGEST_CELL);
  };
}

export function ResultTable({
  label,
  result,
}: {
  label: string;
  result: QueryResult;
}) {
  const columns = result.columns.slice(0, MOST_COLUMNS);
  const classOf = (type: string) => (type === "number" ? "number" : "unbroken");
  const formats = columns.map(({ name, type }) =>
    cellFormat(
      type,
      result.rows.map((row) => row[name]),
    ),
  );
  const more = result.columns.length - columns.length;
  const head = (
    <>
      {columns.map(({ name, type }) => (
        <th key={name} className={classOf(type)}>
          {name}
        </th>
      ))}
      {more > 0 && <th>and {more} more columns</th>}
    </>
  );
  return (
    <Table label={label} head={head}>
      {result.rows.map((row, index) => (
        <tr key={index}>
          {columns.map(({ name, type }, column) => (
            <td key={name} className={classOf(type)}>
              {formats[column]?.(row[name])}
            </td>
          ))}
        </tr>
      ))}
    </Table>
  );
}
