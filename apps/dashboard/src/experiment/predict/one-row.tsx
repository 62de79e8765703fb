import type { ModelView, Predictions, QueryResult } from "@gridfold/spec";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { CircleAlert } from "lucide-react";
import { useState } from "react";
import { pathOf } from "../../api/queries.js";
import { issuesOf, post } from "../../api/request.js";
import { useTrainersKey } from "../../api/use-trainers.js";
import { formatValue } from "../../format/quantities.js";
import { Card } from "../../ui/page.js";
import { Empty, Loaded } from "../../ui/states.js";
import { useSettled } from "../../ui/use-settled.js";
import { Answer, predictedText, type Answered } from "./answer.js";
import { Coverage, useCoverage } from "./coverage.js";
import { RowForm } from "./row-form.js";
import { errorOf, inputsOf, rowOf, textOf } from "./typed-row.js";

interface Props {
  model: ModelView;
  unit: string | undefined;
  /** Rows of the dataset, to start from. */
  examples: QueryResult["rows"];
  ranking: string[];
}

function usePrediction(model: ModelView, row: Answered["row"]) {
  const interval = useCoverage(model);
  const typed = JSON.stringify(row);
  const settled = useSettled(typed);
  const trainersKey = useTrainersKey(
    model.trainers?.map(({ name }) => name) ?? [],
  );
  const query = useQuery({
    queryKey: ["fixed", model.id, "predict", settled, interval, trainersKey],
    async queryFn({ signal }): Promise<Answered> {
      const asked = JSON.parse(settled) as Answered["row"];
      const answer = await post<Predictions>(
        pathOf("models", model.id, "predict"),
        { rows: [asked], interval, explain: model.hasContributions },
        { signal },
      );
      return { row: asked, interval, answer };
    },
    placeholderData: keepPreviousData,
  });
  return { query, isStale: typed !== settled || query.isPlaceholderData };
}

function noteOf({ model, examples }: Props, at: number, isEdited: boolean) {
  const example = examples[at];
  if (isEdited || !example) return "An empty field is an unknown value.";
  return `This is row ${at + 1} of your data. Its true ${model.target}: ${formatValue(example[model.target], 6)}.`;
}

function Outcome({
  model,
  unit,
  query,
  isStale,
}: Pick<Props, "model" | "unit"> & ReturnType<typeof usePrediction>) {
  const issues = query.error ? issuesOf(query.error) : [];
  const faulty = model.inputs.find((input) => errorOf(issues, input));
  return (
    <Card
      title={`Predicted ${model.target}`}
      tools={model.hasIntervals && <Coverage model={model} />}
      flush
    >
      <div className={isStale ? "stale" : undefined} aria-busy={isStale}>
        {faulty ? (
          <div role="alert">
            <Empty icon={CircleAlert} title={`Check ${faulty.name}`}>
              {errorOf(issues, faulty)}
            </Empty>
          </div>
        ) : (
          <Loaded query={query} height={280} failure="No prediction">
            {(answered) => <Answer {...answered} {...{ model, unit }} />}
          </Loaded>
        )}
      </div>
    </Card>
  );
}

export function OneRow(props: Props) {
  const { model, unit, examples, ranking } = props;
  const inputs = inputsOf(model);
  const [at, setAt] = useState(0);
  const [edited, setEdited] = useState<string[]>();
  const texts =
    edited ?? inputs.map((input) => textOf(examples[at]?.[input.name], input));
  const { query, isStale } = usePrediction(model, rowOf(inputs, texts));
  const issues = query.error ? issuesOf(query.error) : [];
  const tools = (
    <>
      {examples.length > 1 && (
        <button
          className="button small"
          onClick={() => {
            setAt((at + 1) % examples.length);
            setEdited(undefined);
          }}
        >
          Another row
        </button>
      )}
      <button
        className="button small"
        onClick={() => setEdited(inputs.map(() => ""))}
      >
        Clear
      </button>
    </>
  );
  return (
    <div className="side-by-side one-row">
      <Card
        title="Type a row"
        note="Change any value, and the prediction follows."
        tools={tools}
      >
        <RowForm {...{ inputs, ranking, texts, issues }} onChange={setEdited} />
        <p className="note">{noteOf(props, at, edited !== undefined)}</p>
        {query.data && (
          <p className="peek" aria-hidden>
            Predicted {model.target}:{" "}
            <b className={isStale ? "stale" : undefined}>
              {predictedText(model, query.data.answer)}
            </b>
          </p>
        )}
      </Card>
      <Outcome {...{ model, unit, query, isStale }} />
    </div>
  );
}
