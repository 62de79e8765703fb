import { ABSENT, formatNumber, type Diagnostics } from "@gridfold/spec";
import { useAddress } from "../../address.js";
import { blueWash, redWash } from "../../charts/colors.js";
import {
  formatCompact,
  formatCount,
  formatPercent,
} from "../../format/quantities.js";
import { shortenedInside } from "../../format/text.js";
import { Select } from "../../ui/controls.js";
import { Card } from "../../ui/page.js";
import { Table } from "../../ui/table.js";
import { rowsText } from "../presentation.js";

interface Props {
  diagnostics: Diagnostics;
  confusion: number[][];
  perClass: NonNullable<Diagnostics["perClass"]>;
  /** If so, the figures are sums of weights and not counts. */
  isWeighted: boolean;
  threshold: number | undefined;
}

/** With more classes, each card takes the page's width and the cells are small. */
const FEW_CLASSES = 8;
/** The letters of all the column heads that fit side by side. More are turned upright. */
const LEVEL_LETTERS = 48;
const LONGEST_HEAD = 24;
/** Text reads on a wash up to this strength, in both themes. */
const STRONGEST = 0.5;

const ORDERS = [
  { value: "class", title: "By class" },
  { value: "worst", title: "Lowest F1 first" },
];

function formatAmount(amount: number): string {
  return Number.isInteger(amount)
    ? formatCount(amount)
    : formatNumber(amount, 3);
}

function formatShare(share: number | null): string {
  return share === null ? ABSENT : formatPercent(share);
}

function Confusion({
  diagnostics,
  confusion,
  perClass,
  isWeighted,
  threshold,
}: Props) {
  const names = perClass.map(({ label }) => String(label));
  const isDense = names.length > FEW_CLASSES;
  const isUpright = isDense || names.join("").length > LEVEL_LETTERS;
  const cellOf = (amount: number, actual: number, called: number) => {
    if (amount === 0) return <td key={called}>{isDense ? null : 0}</td>;
    const share = amount / (perClass[actual]?.rows ?? amount);
    // The root makes a rare mistake visible.
    const background = (actual === called ? blueWash : redWash)(
      STRONGEST * Math.sqrt(share),
    );
    const tip = `Actual: ${names[actual]}\nPredicted: ${names[called]}\n${formatAmount(amount)}, or ${formatPercent(share)} of the class`;
    return (
      <td key={called} style={{ background }} title={tip}>
        {isDense ? formatCompact(amount) : formatAmount(amount)}
      </td>
    );
  };
  const note = [
    `${isWeighted ? "The weights of the" : "The"} ${rowsText(diagnostics)}. Right answers are on the diagonal. A deeper colour is a larger part of its row.`,
    threshold === undefined
      ? ""
      : `A probability above ${formatNumber(threshold, 3)} counts as ${names[1]}.`,
  ].join(" ");
  const nameOf = (name: string) => (
    <span title={name}>{shortenedInside(name, LONGEST_HEAD)}</span>
  );
  return (
    <Card title="Confusion matrix" note={note} flush>
      <Table
        label="Actual class by predicted class"
        className={`tall confusion ${isDense ? "dense" : ""} ${isUpright ? "upright" : ""}`}
        head={
          <>
            <th scope="col">
              Predicted →<br />
              Actual ↓
            </th>
            {names.map((name, at) => (
              <th key={at} scope="col">
                {nameOf(name)}
              </th>
            ))}
          </>
        }
      >
        {confusion.map((row, actual) => (
          <tr key={actual}>
            <th scope="row">{nameOf(names[actual] ?? "")}</th>
            {row.map((amount, called) => cellOf(amount, actual, called))}
          </tr>
        ))}
      </Table>
    </Card>
  );
}

function commonestMistake(
  { confusion, perClass }: Props,
  actual: number,
): string {
  const mistakes = confusion[actual]?.with(actual, 0) ?? [];
  const most = Math.max(0, ...mistakes);
  if (most === 0) return ABSENT;
  const share = formatPercent(most / (perClass[actual]?.rows ?? most));
  return `${perClass[mistakes.indexOf(most)]?.label} (${share})`;
}

function PerClass(props: Props) {
  const [address, change] = useAddress();
  const order = address.get("classes") === "worst" ? "worst" : "class";
  const rows = props.perClass.map((figures, at) => ({ ...figures, at }));
  if (order === "worst") rows.sort((a, b) => (a.f1 ?? 2) - (b.f1 ?? 2));
  const titles = [
    props.isWeighted ? "Weight" : "Rows",
    "Precision",
    "Recall",
    "F1",
  ];
  return (
    <Card
      title="Each class"
      note="Precision is how often a prediction of the class is right. Recall is how much of the class is found."
      tools={
        rows.length > 2 && (
          <Select
            label="Order of classes"
            layout="hidden"
            value={order}
            options={ORDERS}
            onChange={(classes) => change({ classes })}
          />
        )
      }
      flush
    >
      <Table
        label="Scores by class"
        className="tall"
        head={
          <>
            <th>Class</th>
            {titles.map((title) => (
              <th key={title} className="number">
                {title}
              </th>
            ))}
            <th>Most often taken for</th>
          </>
        }
      >
        {rows.map(({ at, label, rows: amount, precision, recall, f1 }) => (
          <tr key={at}>
            <th scope="row" className="prose">
              {String(label)}
            </th>
            <td className="number">{formatAmount(amount)}</td>
            {[precision, recall, f1].map((share, column) => (
              <td key={column} className="number">
                {formatShare(share)}
              </td>
            ))}
            <td className="prose">{commonestMistake(props, at)}</td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}

/** Which classes a classifier finds, and which it takes for each other. */
export function Classes(props: Props) {
  return (
    <div className={props.perClass.length > FEW_CLASSES ? "stack" : "columns"}>
      <Confusion {...props} />
      <PerClass {...props} />
    </div>
  );
}
