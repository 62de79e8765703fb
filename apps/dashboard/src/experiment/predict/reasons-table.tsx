import { counted, scoreFormat, type Cell } from "@gridfold/spec";
import { formatPoints } from "../../format/quantities.js";
import { shortened } from "../../format/text.js";
import { Table } from "../../ui/table.js";
import { reasonsOf } from "./reasons.js";

const MOST_REASONS = 9;
const LONGEST_VALUE = 28;

interface Props {
  row: Record<string, Cell | undefined>;
  contributions: Record<string, number>;
  baseValue: number;
  /** What a classifier gives the probability of. Absent for a regression. */
  explained: string | undefined;
}

/** From the average row's prediction to this row's, a column at a time. */
export function ReasonsTable(props: Props) {
  const { row, contributions, baseValue, explained } = props;
  const reasons = reasonsOf(contributions, MOST_REASONS);
  const total = reasons.reduce((sum, { value }) => sum + value, baseValue);
  const largest = Math.max(...reasons.map(({ value }) => Math.abs(value))) || 1;
  const format =
    explained !== undefined
      ? formatPoints
      : scoreFormat(Math.max(largest, Math.abs(baseValue)));
  const end = (title: string, value: number) => (
    <tr className="total">
      <th scope="row">{title}</th>
      <td />
      <td className="number">{format(value)}</td>
    </tr>
  );
  const head = (
    <>
      <th className="prose">
        {explained === undefined ? "Why" : `Probability that ${explained}`}
      </th>
      <th className="directions">
        <span>← Lowers</span> <span>Raises →</span>
      </th>
      <th className="number">Effect</th>
    </>
  );
  return (
    <Table label="Reasons" head={head} className="reasons">
      {end("An average row", baseValue)}
      {reasons.map(({ column, columns, value }, at) => (
        <tr key={at}>
          <th scope="row" className="prose">
            {column ?? counted(columns, "other column")}{" "}
            <span className="muted">
              {column !== undefined &&
                `is ${shortened(String(row[column] ?? "unknown"), LONGEST_VALUE)}`}
            </span>
          </th>
          <td className="push">
            <span
              className={value < 0 ? "down" : "up"}
              style={{ width: `${(50 * Math.abs(value)) / largest}%` }}
            />
          </td>
          <td className="number">
            {value > 0 && format(value) !== format(0) && "+"}
            {format(value)}
          </td>
        </tr>
      ))}
      {end("This row", total)}
    </Table>
  );
}
