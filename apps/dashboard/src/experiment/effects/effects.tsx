import {
  higherIsBetter,
  type Diagnostics,
  type ModelView,
} from "@gridfold/spec";
import type { ReactNode } from "react";
import { Largest } from "../../charts/largest.js";
import { tickFormatFor } from "../../format/quantities.js";
import type { Presentation } from "../presentation.js";
import { Calibration } from "./calibration.js";
import { Dependence } from "./dependence.js";

interface Props {
  presentation: Presentation;
  model: ModelView;
  diagnostics: Diagnostics;
  /** Another card for the first row. */
  children?: ReactNode;
}

/** Which columns matter and how, and a classifier's calibration. Models of earlier versions have none of it. */
export function Effects({ presentation, model, diagnostics, children }: Props) {
  const { permutationImportance, partialDependence, calibration } = diagnostics;
  const { title, experiment } = presentation;
  const color = presentation.colorOf(model.model);
  const change = higherIsBetter(experiment.metric) ? "Fall" : "Rise";
  return (
    <>
      <div className="columns">
        {permutationImportance && (
          <Largest
            label="What matters"
            note="How much worse the model gets when a column’s values are shuffled (permutation importance)."
            bars={permutationImportance.map(({ column, increase }) => ({
              name: column,
              value: increase,
            }))}
            axis={`${change} in ${title}`}
            color={color}
            format={presentation.score}
            tickFormat={tickFormatFor(
              permutationImportance.map(({ increase }) => increase),
            )}
            room={330}
          />
        )}
        {calibration && (
          <Calibration
            model={model}
            diagnostics={diagnostics}
            bins={calibration}
            color={color}
          />
        )}
        {children}
      </div>
      {partialDependence && partialDependence.length > 0 && (
        <Dependence model={model} effects={partialDependence} color={color} />
      )}
    </>
  );
}
