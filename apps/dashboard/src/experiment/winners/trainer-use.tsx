import { modelFileName, traitsOf, type ModelView } from "@gridfold/spec";
import type { ReactNode } from "react";
import { Card, Facts } from "../../ui/page.js";
import { TrainerList } from "../../ui/trainers.js";

/** A model from trainers does not predict by itself, as all others do. */
export function TrainerUse({ model }: { model: ModelView }) {
  const { id, type, trainers } = model;
  if (!trainers) return null;
  const file = JSON.stringify(modelFileName(model, "gridfold"));
  const facts: [string, ReactNode][] = [
    ["Fitted by", <TrainerList key="list" trainers={trainers} />],
    [
      "On a worker",
      <>
        The Predict tab, the API, or <code>gridfold predict {id} NEW.csv</code>
      </>,
    ],
  ];
  if (traitsOf(type).usesTrainer) {
    facts.push([
      "In Python",
      <>
        <code>gridfold.load_model({file}).predict(rows)</code>, with the model
        file, if the trainer is an <code>estimator</code>
      </>,
    ]);
  }
  return (
    <Card
      title="Using this model"
      note="It needs its trainers’ code to predict, so it has no ONNX file and gives no reasons."
    >
      <Facts facts={facts} />
    </Card>
  );
}
