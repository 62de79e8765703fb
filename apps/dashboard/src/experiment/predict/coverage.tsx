import type { ModelView } from "@gridfold/spec";
import { chosen, useAddress } from "../../address.js";
import { formatPercent } from "../../format/quantities.js";
import { Select } from "../../ui/controls.js";

const LEVELS = ["0.5", "0.8", "0.9", "0.95"];
const USUAL = 0.9;

/** The fraction of true values that an interval is to hold. Undefined for a model that has no intervals. */
export function useCoverage({ hasIntervals }: ModelView): number | undefined {
  const [address] = useAddress();
  return (
    hasIntervals && Number(chosen(address.get("interval"), LEVELS) ?? USUAL)
  );
}

export function Coverage({ model }: { model: ModelView }) {
  const [, change] = useAddress();
  return (
    <Select
      label="Interval"
      layout="inline"
      value={String(useCoverage(model))}
      options={LEVELS.map((value) => ({
        value,
        title: formatPercent(Number(value)),
      }))}
      onChange={(interval) => change({ interval })}
    />
  );
}
