import { counted, formatNumber, type ModelView } from "@gridfold/spec";
import { useState } from "react";
import { Bars } from "../../charts/bars.js";
import { formatPercent } from "../../format/quantities.js";
import { KernelWeights } from "../../forecast/kernel-weights.js";
import { Card } from "../../ui/page.js";

const FIRST_BARS = 10;

/** What the model makes of its features: importances, coefficients, or a kernel's weights. */
export function Features({
  model,
  color,
}: {
  model: ModelView;
  color: string;
}) {
  const [showsAll, setShowsAll] = useState(false);
  const {
    coefficients,
    featureImportances,
    intercept = 0,
    readings = 0,
    sites = 0,
  } = model;
  if (model.type === "kernel") {
    return (
      <Card
        title="Kernel weights"
        note={`It averages ${counted(readings, "reading")} from ${counted(sites, "place")}, weighted by distance.`}
      >
        <KernelWeights
          kernels={[{ name: model.model, color, params: model.params }]}
        />
      </Card>
    );
  }
  const bars = Object.entries(coefficients ?? featureImportances ?? {})
    .map(([name, value]) => ({ name, value }))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const shown = showsAll ? bars : bars.slice(0, FIRST_BARS);
  const effect = model.type === "logistic" ? "log-odds" : model.target;
  const more = bars.length > FIRST_BARS && (
    <button className="button small" onClick={() => setShowsAll(!showsAll)}>
      {showsAll ? `Show the largest ${FIRST_BARS}` : `Show all ${bars.length}`}
    </button>
  );
  return coefficients ? (
    <Card
      title="Coefficients"
      note={`Their sizes depend on the features’ units. The intercept is ${formatNumber(intercept)}.`}
      tools={more}
    >
      <Bars
        label="Coefficients"
        axis={`Change in ${effect} per unit`}
        bars={shown}
        color={color}
        format={(value) => formatNumber(value, 3)}
      />
    </Card>
  ) : (
    <Card
      title="Feature importances"
      note="Each feature’s share of the gain from all splits."
      tools={more}
    >
      <Bars
        label="Feature importances"
        axis="Share of the gain"
        bars={shown}
        color={color}
        format={formatPercent}
        tickFormat="%"
      />
    </Card>
  );
}
