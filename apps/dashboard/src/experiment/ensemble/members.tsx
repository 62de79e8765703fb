import { counted, type EnsembleView, type ModelTypeName } from "@gridfold/spec";
import { useState } from "react";
import { formatPercent } from "../../format/quantities.js";
import { capitalized } from "../../format/text.js";
import { ModelName } from "../../ui/model.js";
import { Card } from "../../ui/page.js";
import { Table } from "../../ui/table.js";
import type { Presentation } from "../presentation.js";

const KINDS: Record<ModelTypeName, string> = {
  linear: "Linear regression",
  logistic: "Logistic regression",
  tree: "Decision tree",
  forest: "Random forest",
  extraTrees: "Randomised trees",
  gbt: "Boosted trees",
  boost: "Boosted trees",
  mlp: "Neural network",
  kernel: "Nearby readings",
  custom: "Your own model",
  ensemble: "Ensemble",
};

interface Props {
  presentation: Presentation;
  ensemble: EnsembleView;
}

export function Members({ presentation, ensemble: { members } }: Props) {
  const [showsAll, setShowsAll] = useState(false);
  const used = members.filter(({ weight }) => weight > 0);
  const unused = members.length - used.length;
  const heaviest = used[0]?.weight ?? 1;
  const head = (
    <>
      <th>Model</th>
      <th className="roomy">Kind</th>
      <th className="number">{capitalized(presentation.title)} alone</th>
      <th>Weight</th>
    </>
  );
  return (
    <Card
      title="Members and weights"
      note="The ensemble’s prediction is a weighted average of these models. A weaker one can earn a place by making different mistakes."
      flush
    >
      <Table label="Members" head={head}>
        {(showsAll ? members : used).map(({ model, type, mean, weight }) => (
          <tr key={model}>
            <th scope="row" className="prose">
              <ModelName name={model} color={presentation.colorOf(model)} />
            </th>
            <td className="roomy muted">{KINDS[type]}</td>
            <td className="number">{presentation.score(mean)}</td>
            <td className="weight">
              <span className="share">
                <span className="number">{formatPercent(weight)}</span>
                <span
                  style={{
                    width: `${(100 * weight) / heaviest}%`,
                    background: presentation.colorOf(model),
                  }}
                />
              </span>
            </td>
          </tr>
        ))}
      </Table>
      {unused > 0 && (
        <div className="card-foot">
          <button
            className="text-button note"
            aria-expanded={showsAll}
            onClick={() => setShowsAll(!showsAll)}
          >
            {showsAll ? "Hide" : "Show"} {counted(unused, "model")} that got no
            weight
          </button>
        </div>
      )}
    </Card>
  );
}
