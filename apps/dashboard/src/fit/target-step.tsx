import {
  quoteAll,
  type ColumnSummary,
  type ColumnType,
  type DatasetView,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { useAddress } from "../address.js";
import { proposalOf } from "../api/queries.js";
import { Select, Toggle, toggled } from "../ui/controls.js";
import { Notice } from "../ui/states.js";
import { Step } from "./step.js";
import type { FitRequest } from "./use-request.js";
import type { Source } from "./use-source.js";

interface Props {
  source: Source;
  request: FitRequest;
  dataset: DatasetView;
}

const KINDS: Record<ColumnType, string> = {
  number: "numbers",
  text: "text",
  boolean: "true or false",
  time: "times",
};

const TASKS = [
  { value: "regression", title: "Amounts, such as prices" },
  { value: "classification", title: "Codes of classes" },
];

const optionOf = ({ name, type }: ColumnSummary) => ({
  value: name,
  title: `${name} · ${KINDS[type]}`,
});

function NumberedCategories({ source, request: { target }, dataset }: Props) {
  const proposal = useQuery(proposalOf(dataset.id, { target, models: "auto" }));
  const columns = proposal.data?.readAsText ?? [];
  if (columns.length === 0) return null;
  const { readAsText } = source;
  const advice = readAsText
    ? ""
    : " To learn from them as categories, drop the file here again.";
  return (
    <Notice
      tone="info"
      action={
        readAsText && (
          <button className="button small" onClick={() => readAsText(columns)}>
            Read as categories
          </button>
        )
      }
    >
      {`The numbers in ${quoteAll(columns)} look like names of things, not amounts.${advice}`}
    </Notice>
  );
}

function Exclusions({ request: { target, exclude }, dataset }: Props) {
  const [, change] = useAddress();
  return (
    <fieldset className="stack close">
      <legend>Columns that it may learn from</legend>
      <div className="row tight feature-choices">
        {dataset.columns
          .filter(({ name }) => name !== target)
          .map(({ name }) => (
            <Toggle
              key={name}
              checked={!exclude.includes(name)}
              onChange={(isOn) =>
                change({ exclude: toggled(exclude, name, !isOn) })
              }
            >
              {name}
            </Toggle>
          ))}
      </div>
      <p className="note">
        Switch off any that you will not know yet when you need a prediction.
      </p>
    </fieldset>
  );
}

function Fields(props: Props) {
  const { target, task, exclude, issues, plan } = props.request;
  const { columns } = props.dataset;
  const [, change] = useAddress();
  const column = columns.find(({ name }) => name === target);
  const error = issues.find(({ field }) => field === "target")?.message;
  // Only whole numbers can be either, and two values are plainly classes.
  const mayBeCodes =
    column?.type === "number" &&
    (task !== undefined || plan?.classes?.length !== 2) &&
    [column.min, column.max].every((end) => Number.isInteger(end));
  const planned = plan && (plan.classes ? "classification" : "regression");
  return (
    <>
      <div className="fields wide">
        <Select
          label="Column to predict"
          blank="Choose one…"
          value={target}
          options={columns.map(optionOf)}
          error={error}
          onChange={(name) =>
            change({
              target: name,
              task: null,
              exclude: toggled(exclude, name, false),
            })
          }
        />
        {mayBeCodes && (task ?? planned) && (
          <Select
            label="Its numbers are"
            value={task ?? planned ?? ""}
            options={TASKS}
            onChange={(value) => change({ task: value })}
          />
        )}
      </div>
      {column && !error && (
        <>
          <Exclusions {...props} />
          <NumberedCategories {...props} />
        </>
      )}
    </>
  );
}

export function TargetStep({ source, request }: Omit<Props, "dataset">) {
  const { dataset } = source;
  return (
    <Step
      number={2}
      title="What to predict"
      note="The column that holds the answer: an amount such as a price, or a label such as yes or no."
      isDone={request.plan !== undefined}
    >
      {dataset && <Fields {...{ source, request, dataset }} />}
    </Step>
  );
}
