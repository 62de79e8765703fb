import {
  useId,
  useState,
  type InputHTMLAttributes,
  type ReactNode,
} from "react";

import { Message } from "./message.js";

export type Option = string | { value: string; title: string };

interface Labelled {
  label: string;
  /** `inline` puts the label beside the control, and `hidden` leaves it to screen readers. */
  layout?: "stacked" | "inline" | "hidden";
  hint?: string;
  /** A longer explanation, shown on hover. */
  title?: string;
  error?: string;
}

interface ControlProps {
  id: string;
  "aria-invalid": boolean;
  "aria-describedby": string | undefined;
}

export function Field({
  label,
  layout = "stacked",
  hint,
  title,
  error,
  children,
}: Labelled & { children: (props: ControlProps) => ReactNode }) {
  const id = useId();
  const remark = error ?? hint;
  return (
    <div className={`field ${layout}`} title={title}>
      <label
        htmlFor={id}
        className={layout === "hidden" ? "unseen" : undefined}
      >
        {label}
      </label>
      {children({
        id,
        "aria-invalid": error !== undefined,
        "aria-describedby": remark && `${id}-remark`,
      })}
      {remark && (
        <p id={`${id}-remark`} className={error ? "field-error" : "note"}>
          <Message text={remark} />
        </p>
      )}
    </div>
  );
}

interface SelectProps extends Labelled {
  value: string;
  options: readonly Option[];
  /** The title of the choice whose value is empty. */
  blank?: string;
  onChange: (value: string) => void;
}

export function Select({
  value,
  options,
  blank,
  onChange,
  ...field
}: SelectProps) {
  const choices = options.map((option) =>
    typeof option === "string" ? { value: option, title: option } : option,
  );
  if (blank !== undefined) choices.unshift({ value: "", title: blank });
  // A value from an address or from YAML is shown as it is, even when it is not on offer.
  if (!choices.some((choice) => choice.value === value)) {
    choices.push({ value, title: value });
  }
  return (
    <Field {...field}>
      {(props) => (
        <select
          {...props}
          value={value}
          onChange={({ target }) => onChange(target.value)}
        >
          {choices.map((choice) => (
            <option key={choice.value} value={choice.value}>
              {choice.title}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface InputProps
  extends
    Labelled,
    Pick<
      InputHTMLAttributes<HTMLInputElement>,
      | "type"
      | "placeholder"
      | "inputMode"
      | "min"
      | "max"
      | "required"
      | "step"
      | "list"
      | "autoFocus"
    > {
  value: string;
  onChange: (text: string) => void;
}

/** While it has the focus it keeps what was typed, so that "0." or "3, " is not tidied away. */
export function Input({
  label,
  layout,
  hint,
  title,
  error,
  value,
  onChange,
  ...input
}: InputProps) {
  const [typed, setTyped] = useState<string>();
  return (
    <Field {...{ label, layout, hint, title, error }}>
      {(props) => (
        <input
          {...props}
          {...input}
          autoComplete="off"
          spellCheck={false}
          value={typed ?? value}
          onBlur={() => setTyped(undefined)}
          onChange={({ target }) => {
            setTyped(target.value);
            onChange(target.value);
          }}
        />
      )}
    </Field>
  );
}

interface CheckProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ReactNode;
}

export function Check({ checked, onChange, children }: CheckProps) {
  return (
    <label className="check">
      <input
        type="checkbox"
        checked={checked}
        onChange={({ target }) => onChange(target.checked)}
      />
      {children}
    </label>
  );
}

export function Toggle({ checked, onChange, children }: CheckProps) {
  return (
    <button
      type="button"
      className="toggle"
      aria-pressed={checked}
      onClick={() => onChange(!checked)}
    >
      {children}
    </button>
  );
}

/** The list with `item` in it or not. */
export function toggled<Item>(
  items: readonly Item[],
  item: Item,
  isIn: boolean,
): Item[] {
  const others = items.filter((each) => each !== item);
  return isIn ? [...others, item] : others;
}

/** For a group of controls, which has no one field to carry its error. */
export function GroupError({ error }: { error: string | undefined }) {
  return (
    error && (
      <p className="field-error">
        <Message text={error} />
      </p>
    )
  );
}
