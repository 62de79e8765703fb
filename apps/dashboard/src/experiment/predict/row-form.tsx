import { formatNumber, type FieldIssue } from "@gridfold/spec";
import { useId } from "react";
import { Input as TextInput, Select } from "../../ui/controls.js";
import { errorOf, isOutside, type Input } from "./typed-row.js";

/** With more, typing finds one sooner than scrolling does. */
const MOST_CHOICES = 50;
const MOST_SUGGESTIONS = 2000;
const UNKNOWN = "Unknown";

interface FieldProps {
  input: Input;
  value: string;
  error: string | undefined;
  onChange: (text: string) => void;
}

function hintOf(input: Input, text: string): string | undefined {
  if (input.type === "time") return "As 2024-01-31 14:00";
  const range = input.range?.map((end) => formatNumber(end)).join(" to ");
  if (range === undefined) return undefined;
  return isOutside(text, input) ? `It has only seen ${range}` : range;
}

function InputField({ input, ...field }: FieldProps) {
  const { name, choices } = input;
  const list = useId();
  if (choices && choices.length <= MOST_CHOICES) {
    return <Select {...field} label={name} blank={UNKNOWN} options={choices} />;
  }
  return (
    <div className={isOutside(field.value, input) ? "unusual" : undefined}>
      <TextInput
        {...field}
        label={name}
        placeholder={UNKNOWN}
        hint={hintOf(input, field.value)}
        list={choices && list}
      />
      {choices && (
        <datalist id={list}>
          {choices.slice(0, MOST_SUGGESTIONS).map((choice) => (
            <option key={choice} value={choice} />
          ))}
        </datalist>
      )}
    </div>
  );
}

interface Props {
  inputs: Input[];
  texts: string[];
  issues: FieldIssue[];
  onChange: (texts: string[]) => void;
}

export function RowForm({ inputs, texts, issues, onChange }: Props) {
  return (
    <div className="fields row-form">
      {inputs.map((input, at) => (
        <InputField
          key={input.name}
          input={input}
          value={texts[at] ?? ""}
          error={errorOf(issues, input)}
          onChange={(text) => onChange(texts.with(at, text))}
        />
      ))}
    </div>
  );
}
