import type { QueryResult } from "@gridfold/spec";
import { columnFormat, formatTime, formatValue } from "../format/quantities.js";
import { shortened } from "../format/text.js";
import { Table } from "../ui/table.js";

const MOST_COLUMNS = 100;
const LONGEST_CELL = 60;

export function ResultTable({
  label,
  result,
}: {
  label: string;
  result: QueryResult;
}) {
  const columns = result.columns.slice(0, MOST_COLUMNS);
  const classOf = (type: string) => (type === "number" ? "number" : "unbroken");
  const formats = columns.map(({ name }) =>
    columnFormat(
      result.rows
        .map((row) => row[name])
        .filter((cell) => typeof cell === "number"),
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
          {columns.map(({ name, type }, column) => {
            const cell = row[name];
            const text =
              typeof cell === "number"
                ? (formats[column] ?? String)(cell)
                : type === "time" && cell
                  ? formatTime(String(cell))
                  : formatValue(cell);
            return (
              <td key={name} className={classOf(type)}>
                {shortened(text, LONGEST_CELL)}
              </td>
            );
          })}
        </tr>
      ))}
    </Table>
  );
}
