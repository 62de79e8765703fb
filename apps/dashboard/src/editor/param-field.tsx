import {
  numericBounds,
  type JsonSchema,
  type ModelTypeName,
} from "@gridfold/spec";
import { GroupError, Input, Toggle, toggled } from "../ui/controls.js";
import { spell } from "./fields.js";
import { choicesOf, listingOf, valuesOf, type Param } from "./param-values.js";
import { RangeOr } from "./range-fields.js";

interface Props extends Param {
  type: ModelTypeName;
  schema: JsonSchema;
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
  const { type, name, schema } = props;
  const { error, values, setValues } = valuesOf(props);
  const { joint, parts, read, hint } = listingOf(schema);
  return (
    <RangeOr
      {...props}
      isNumeric={numericBounds(type, name) !== undefined}
      fallback={schema.default}
    >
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
    </RangeOr>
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
