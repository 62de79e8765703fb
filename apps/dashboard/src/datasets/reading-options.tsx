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

/** Sends refused files again. Many a refusal names the reading option that mends it. */
export function Retry({
  sent,
  onRetry,
}: {
  sent: Sent;
  onRetry: (sent: Sent) => void;
}) {
  const [options, setOptions] = useState(sent.options);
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
