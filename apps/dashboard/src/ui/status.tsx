import { formatDuration, type ExperimentView } from "@gridfold/spec";
import { formatPercent } from "../format/quantities.js";
import { capitalized } from "../format/text.js";

const TONES: Record<string, string> = {
  completed: "good",
  ready: "good",
  running: "active",
  importing: "active",
  busy: "active",
  failed: "bad",
  refusing: "bad",
  broken: "bad",
};

export function Status({ status }: { status: string }) {
  return (
    <span className={`badge ${TONES[status] ?? ""}`}>
      {capitalized(status)}
    </span>
  );
}

export function Meter({
  label,
  fraction,
}: {
  label: string;
  fraction: number;
}) {
  return (
    <span
      className="meter"
      role="progressbar"
      aria-label={label}
      aria-valuenow={Math.floor(100 * fraction)}
    >
      <span style={{ width: `${100 * Math.min(1, fraction)}%` }} />
    </span>
  );
}

export function progressText({
  fraction,
  secondsLeft,
}: ExperimentView["progress"]): string {
  const done = formatPercent(Math.floor(100 * fraction) / 100);
  return secondsLeft === null
    ? done
    : `${done} · ${formatDuration(1000 * Math.max(1, Math.round(secondsLeft)))} left`;
}
