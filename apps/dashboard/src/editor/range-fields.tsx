import { trainerRange } from "@gridfold/spec";
import type { ReactNode } from "react";
import { isRecord } from "../is-record.js";
import { Check, GroupError, Input, Toggle } from "../ui/controls.js";
import { readNumber, spell } from "./fields.js";
import { valuesOf, type Param } from "./param-values.js";

interface Props extends Param {
  isNumeric: boolean;
  /** Where a range starts if there are no values. */
  fallback?: unknown;
  /** For a trainer's parameter, of which nothing else says whether it is whole. */
  asksWhole?: boolean;
  tools?: ReactNode;
  children: ReactNode;
}

function RangeFields({
  range,
  ...props
}: Props & { range: Record<string, unknown> }) {
  const { draft, name, asksWhole } = props;
  const { gridPath, error } = valuesOf(props);
  const set = (key: string, value: unknown) =>
    draft.edit([
      gridPath,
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
        {asksWhole && (
          <Toggle
            checked={
              (range.whole ?? trainerRange.safeParse(range).data?.whole) ===
              true
            }
            onChange={(isOn) => set("whole", isOn)}
          >
            whole
          </Toggle>
        )}
      </div>
      <GroupError error={error} />
    </fieldset>
  );
}

/** A parameter's range if it has one, or else `children`, with a box that switches between the two. */
export function RangeOr(props: Props) {
  const { draft, name, isNumeric, fallback, tools, children } = props;
  const { fixedPath, gridPath, choices, values, setValues } = valuesOf(props);
  const range = isRecord(choices) ? choices : undefined;
  const samples = (draft.at(["search", "method"]) ?? "grid") !== "grid";
  const numbersIn = (list: unknown[]) =>
    list.filter((value) => typeof value === "number");
  function switchKind(): void {
    if (range) return setValues(numbersIn([range.min, range.max]));
    const numbers = numbersIn(values.length > 0 ? values : [fallback]);
    const [min, max] = [
      numbers.length > 0 ? Math.min(...numbers) : null,
      numbers.length > 1 ? Math.max(...numbers) : null,
    ];
    draft.edit([fixedPath, undefined], [gridPath, { min, max }]);
  }
  return (
    <div className="param">
      {range ? <RangeFields {...props} range={range} /> : children}
      {(range ?? (isNumeric && samples)) && (
        <Check checked={range !== undefined} onChange={switchKind}>
          <span className="unseen">{name} as a </span>range
        </Check>
      )}
      {tools}
    </div>
  );
}
