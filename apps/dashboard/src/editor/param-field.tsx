import {
  numericBounds,
  type JsonSchema,
  type ModelTypeName,
} from "@gridfold/spec";
import { isRecord } from "../is-record.js";
import { Check, GroupError, Input, Toggle, toggled } from "../ui/controls.js";
import type { Path } from "./config-text.js";
import type { Draft } from "./draft.js";
import { readNumber, spell } from "./fields.js";
import { choicesOf, listingOf } from "./param-values.js";

interface Props {
  draft: Draft;
  entry: Path;
  type: ModelTypeName;
  name: string;
  schema: JsonSchema;
}

function RangeFields({
  draft,
  path,
  name,
  error,
}: {
  draft: Draft;
  path: Path;
  name: string;
  error: string | undefined;
}) {
  const range = draft.at(path) as Record<string, unknown>;
  const set = (key: string, value: unknown) =>
    draft.edit([
      path,
      {
        ...range,
        [key]: value ?? (key === "min" || key === "max" ? null : undefined),
      },
    ]);
  return (
    <fieldset>
      <legend>{name}</legend>
      <div className="range">
        {["min", "max", "step"].map((key) => (
          <Input
            key={key}
            label={`${name} ${key}`}
            layout="hidden"
            placeholder={key}
            title={key}
            value={spell(range[key])}
            onChange={(text) => set(key, readNumber(text))}
          />
        ))}
        <Toggle
          checked={range.log === true}
          onChange={(isOn) => set("log", isOn || undefined)}
        >
          log
        </Toggle>
      </div>
      <GroupError error={error} />
    </fieldset>
  );
}

/** No value leaves a parameter its default, one fixes it, and several or a range search it. */
function valuesOf({ draft, entry, name }: Props) {
  const [fixedPath, gridPath] = [
    [...entry, "params", name],
    [...entry, "grid", name],
  ];
  const given = draft.at(gridPath) ?? draft.at(fixedPath);
  const error = draft.errorAt(fixedPath, gridPath);
  const values: unknown[] = given === undefined ? [] : [given].flat();
  const setValues = (list: unknown[]) =>
    draft.edit(
      [fixedPath, list.length === 1 ? list[0] : undefined],
      [gridPath, list.length > 1 ? list : undefined],
    );

  return { fixedPath, gridPath, given, error, values, setValues };
}

function ChoiceField({ choices, ...props }: Props & { choices: unknown[] }) {
  const { draft, name, schema } = props;
  const { error, values, setValues } = valuesOf(props);
  // A classification's loss is logistic, whatever the schema's default.
  const fallback =
    name === "lossType" && draft.plan?.classes ? "logistic" : schema.default;
  const picked = values.length > 0 ? values : [fallback];
  return (
    <fieldset title={schema.description}>
      <legend>{name}</legend>
      <div className="row tight choices">
        {choices.map((choice) => (
          <Toggle
            key={String(choice)}
            checked={picked.includes(choice)}
            onChange={(isOn) => setValues(toggled(picked, choice, isOn))}
          >
            {String(choice)}
          </Toggle>
        ))}
      </div>
      <GroupError error={error} />
    </fieldset>
  );
}

function TypedField(props: Props) {
  const { draft, type, name, schema } = props;
  const { fixedPath, gridPath, given, error, values, setValues } =
    valuesOf(props);
  const { joint, parts, read, hint } = listingOf(schema);
  const isRange = isRecord(draft.at(gridPath));
  const mayBeRange =
    isRange ||
    (numericBounds(type, name) !== undefined &&
      (draft.at(["search", "method"]) ?? "grid") !== "grid");
  function switchKind(toRange: boolean): void {
    if (isRecord(given) && !toRange) {
      return setValues(
        [given.min, given.max].filter((end) => typeof end === "number"),
      );
    }
    const numbers = (values.length > 0 ? values : [schema.default]).filter(
      (value) => typeof value === "number",
    );
    const [min, max] = [
      numbers.length > 0 ? Math.min(...numbers) : null,
      numbers.length > 1 ? Math.max(...numbers) : null,
    ];
    draft.edit([fixedPath, undefined], [gridPath, { min, max }]);
  }
  return (
    <div className="param">
      {isRange ? (
        <RangeFields draft={draft} path={gridPath} name={name} error={error} />
      ) : (
        <Input
          label={name}
          title={schema.description}
          placeholder={spell(schema.default)}
          hint={hint}
          error={error}
          value={values.map(spell).join(joint)}
          onChange={(text) =>
            setValues(text.split(parts).flatMap((each) => read(each) ?? []))
          }
        />
      )}
      {mayBeRange && (
        <Check checked={isRange} onChange={switchKind}>
          <span className="unseen">{name} as a </span>range
        </Check>
      )}
    </div>
  );
}

export function ParamField(props: Props) {
  const choices = choicesOf(props.schema);
  return choices ? (
    <ChoiceField {...props} choices={choices} />
  ) : (
    <TypedField {...props} />
  );
}
