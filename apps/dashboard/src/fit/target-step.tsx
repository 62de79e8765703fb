import {
  type ColumnSummary,
  type ColumnType,
  type DatasetView,
} from "@gridfold/spec";
import { useAddress } from "../address.js";
import { Select, Toggle, toggled } from "../ui/controls.js";
import { CategoriesNotice, type Categories } from "./categories.js";
import { Step } from "./step.js";
import type { FitRequest } from "./use-request.js";
import type { Source } from "./use-source.js";

interface Props {
  source: Source;
  request: FitRequest;
  categories: Categories;
  dataset: DatasetView;
}

const KINDS: Record<ColumnType, string> = {
  number: "numbers",
  text: "text",
  boolean: "true or false",
  time: "times",
};

const WIDEST_CODES = 1000;

const TASKS = [
  { value: "regression", title: "Amounts, such as prices" },
  { value: "classification", title: "Codes of classes" },
];

const optionOf = ({ name, type }: ColumnSummary) => ({
  value: name,
  title: `${name} · ${KINDS[type]}`,
});

/** Scores are honest only if the scored rows differ from the training rows as new ones will. */
function NewRows({ request: { target, apart }, dataset }: Props) {
  const [, change] = useAddress();
  const options = dataset.columns
    .filter(
      ({ name, type }) =>
        name !== target && (type === "time" || type === "text"),
    )
    .map(({ name, type }) => ({
      value: name,
      title: type === "time" ? `Later in ${name}` : `From a new ${name}`,
    }));
  return (
    options.length > 0 && (
      <Select
        label="The rows to predict will be"
        blank="Let Gridfold judge"
        value={apart}
        options={options}
        onChange={(name) => change({ apart: name })}
      />
    )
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
  // Two values are plainly classes, and fractions or a wide range plainly amounts.
  const span = Number(column?.max) - Number(column?.min);
  const mayBeEither = plan?.classes
    ? plan.classes.length > 2
    : Number.isInteger(span) && span <= WIDEST_CODES;
  const mayBeCodes =
    column?.type === "number" && (task !== undefined || mayBeEither);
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
              apart: null,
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
        {column && !error && <NewRows {...props} />}
      </div>
      {column && !error && (
        <>
          <Exclusions {...props} />
          <CategoriesNotice {...props} />
        </>
      )}
    </>
  );
}

export function TargetStep(props: Omit<Props, "dataset">) {
  const { dataset } = props.source;
  return (
    <Step
      number={2}
      title="What to predict"
      note="The column that holds the answer: an amount such as a price, or a label such as yes or no."
      isDone={props.request.plan !== undefined}
    >
      {dataset && <Fields {...props} dataset={dataset} />}
    </Step>
  );
}
