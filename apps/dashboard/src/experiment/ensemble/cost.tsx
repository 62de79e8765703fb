import {
  formatNumber,
  type EnsembleView,
  type PredictionCost,
} from "@gridfold/spec";
import { formatBytes } from "../../format/quantities.js";
import { capitalized } from "../../format/text.js";
import { ModelName } from "../../ui/model.js";
import { Card } from "../../ui/page.js";
import { Table } from "../../ui/table.js";
import type { Presentation } from "../presentation.js";

interface Props {
  presentation: Presentation;
  ensemble: EnsembleView;
}

function timeOf({ microsecondsPerRow: time }: PredictionCost): string {
  return time < 1000
    ? `${formatNumber(time, 2)} µs`
    : `${formatNumber(time / 1000, 2)} ms`;
}

export function Cost({ presentation, ensemble }: Props) {
  const { modelId, cost, bestMember } = ensemble;
  const whole = presentation.experiment.winners.find(
    (winner) => winner.modelId === modelId,
  );
  const rows = [
    { model: whole?.model ?? "ensemble", mean: whole?.cv.mean, cost },
    bestMember,
  ];
  const head = (
    <>
      <th>Model</th>
      <th className="number">{capitalized(presentation.title)}</th>
      <th className="number">Time a row</th>
      <th className="number">File</th>
    </>
  );
  return (
    <Card
      title="What it costs to predict"
      note="The ensemble beside its best single member, measured on one thread with many rows at once."
      flush
    >
      <Table label="Cost to predict" head={head}>
        {rows.map((row, index) => (
          <tr key={index}>
            <th scope="row" className="prose">
              <ModelName
                name={row.model}
                color={presentation.colorOf(row.model)}
              />
            </th>
            <td className="number">{presentation.score(row.mean)}</td>
            <td className="number">{timeOf(row.cost)}</td>
            <td className="number">{formatBytes(row.cost.bytes)}</td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
