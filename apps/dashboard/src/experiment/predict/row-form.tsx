import { formatNumber, type FieldIssue } from "@gridfold/spec";
import { useId, useState } from "react";
import { Input as TextInput, Select } from "../../ui/controls.js";
import { errorOf, isOutside, leadingOf, type Input } from "./typed-row.js";

/** With more, typing finds one sooner than scrolling does. */
const MOST_CHOICES = 50;
const MOST_SUGGESTIONS = 2000;
const FIRST_FIELDS = 12;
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
  /** Columns by how much they matter, as far as that is known. */
  ranking: string[];
  texts: string[];
  issues: FieldIssue[];
  onChange: (texts: string[]) => void;
}

export function RowForm({ inputs, ranking, texts, issues, onChange }: Props) {
  const [showsAll, setShowsAll] = useState(false);
  const leading = leadingOf(inputs, ranking, FIRST_FIELDS);
  const isLong = inputs.length > 2 * FIRST_FIELDS;
  const hasHiddenError = inputs.some(
    (input) => !leading.includes(input) && errorOf(issues, input),
  );
  // It stays open afterwards, so that a field does not vanish as it is corrected.
  if (hasHiddenError && !showsAll) setShowsAll(true);
  return (
    <>
      <div className="fields row-form">
        {(isLong && !showsAll ? leading : inputs).map((input) => {
          const at = inputs.indexOf(input);
          return (
            <InputField
              key={input.name}
              input={input}
              value={texts[at] ?? ""}
              error={errorOf(issues, input)}
              onChange={(text) => onChange(texts.with(at, text))}
            />
          );
        })}
      </div>
      {isLong && (
        <button
          className="text-button note"
          aria-expanded={showsAll}
          onClick={() => setShowsAll(!showsAll)}
        >
          {showsAll
            ? "Show fewer columns"
            : `Show all ${inputs.length} columns. The hidden ones count too.`}
        </button>
      )}
    </>
  );
}
