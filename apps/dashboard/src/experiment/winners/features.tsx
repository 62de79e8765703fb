import {
  counted,
  formatNumber,
  traitsOf,
  type ModelView,
} from "@gridfold/spec";
import { useAddress } from "../../address.js";
import { bySize } from "../../charts/by-size.js";
import { Largest } from "../../charts/largest.js";
import { formatPercent } from "../../format/quantities.js";
import {
  hasKernelWidths,
  KernelWeights,
} from "../../forecast/kernel-weights.js";
import { Select } from "../../ui/controls.js";
import { Card } from "../../ui/page.js";

interface Props {
  model: ModelView;
  color: string;
}

function Coefficients({ model, color }: Props) {
  const { type, target, byClass, classes = [] } = model;
  const [address, change] = useAddress();
  const names = classes.map(String);
  const at = Math.max(0, names.indexOf(address.get("class") ?? ""));
  const { coefficients = {}, intercept = 0 } = byClass?.[at] ?? model;
  // A type that can predict a number fits two classes as 0 and 1.
  const effect = traitsOf(type).problems.includes("regression")
    ? target
    : "log-odds";
  const meaning = byClass
    ? "The class with the highest score is predicted. "
    : "";
  return (
    <Largest
      label="Coefficients"
      note={`Their sizes depend on the features’ units. ${meaning}The intercept is ${formatNumber(intercept)}.`}
      tools={
        byClass && (
          <Select
            label="Class"
            layout="inline"
            value={names[at] ?? ""}
            options={names}
            onChange={(name) => change({ class: name })}
          />
        )
      }
      bars={bySize(coefficients)}
      axis={`Change in ${byClass ? "the class’s score" : effect} per unit`}
      color={color}
      format={(value) => formatNumber(value, 3)}
    />
  );
}

/** What the model makes of its features: importances, coefficients, or a kernel's weights. */
export function Features({ model, color }: Props) {
  const {
    coefficients,
    byClass,
    featureImportances,
    readings = 0,
    sites = 0,
  } = model;
  if (coefficients ?? byClass) {
    return <Coefficients model={model} color={color} />;
  }
  if (featureImportances) {
    return (
      <Largest
        label="Feature importances"
        note={
          "How much the model relies on each feature. " +
          (traitsOf(model.type).usesTrainer
            ? "Its trainer decides how that is measured."
            : "For trees, that is its share of the gain from all splits.")
        }
        bars={bySize(featureImportances)}
        axis="Share of the importance"
        color={color}
        format={formatPercent}
        tickFormat="%"
      />
    );
  }
  return (
    hasKernelWidths(model.type) && (
      <Card
        title="Kernel weights"
        note={`It averages ${counted(readings, "reading")} from ${counted(sites, "place")}, weighted by distance.`}
      >
        <KernelWeights
          kernels={[{ name: model.model, color, params: model.params }]}
        />
      </Card>
    )
  );
}
