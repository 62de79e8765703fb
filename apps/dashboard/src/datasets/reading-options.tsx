import { useState } from "react";
import { Input } from "../ui/controls.js";
import type { Sent } from "./use-upload.js";

export function ReadingOptions(props: {
  value: string;
  onChange: (text: string) => void;
}) {
  return (
    <Input
      label="Reading options"
      placeholder="{dateOrder: day-first, missingValues: [-999]}"
      hint="In YAML. Needed only when a message asks for one."
      {...props}
    />
  );
}

/** Sends refused files again, if the refusal names a reading option that may mend it. */
export function Retry({
  sent,
  refusal,
  onRetry,
}: {
  sent: Sent;
  refusal: string;
  onRetry: (sent: Sent) => void;
}) {
  const [options, setOptions] = useState(sent.options);
  if (sent.options === "" && !/\boptions?\b/.test(refusal)) return null;
  return (
    <form
      className="field-and-button"
      onSubmit={(event) => {
        event.preventDefault();
        onRetry({ ...sent, options });
      }}
    >
      <ReadingOptions value={options} onChange={setOptions} />
      <button className="button">Try again</button>
    </form>
  );
}
