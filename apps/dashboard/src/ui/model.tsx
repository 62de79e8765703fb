import { formatValue, type Params } from "@gridfold/spec";
import { formatParam } from "../format/quantities.js";

export function ModelName({ name, color }: { name: string; color: string }) {
  return (
    <span className="model-name">
      <span className="swatch" style={{ background: color }} />
      <span>{name}</span>
    </span>
  );
}

export function ParamList({ params }: { params: Params }) {
  const entries = Object.entries(params);
  if (entries.length === 0) return <span className="muted">defaults</span>;
  return (
    <span className="params">
      {entries.map(([name, value]) => (
        <span key={name} title={`${name}: ${formatValue(value)}`}>
          {name} <b>{formatParam(value)}</b>{" "}
        </span>
      ))}
    </span>
  );
}

interface ModelChoiceProps {
  names: string[];
  current: string;
  colorOf: (name: string) => string;
  onChange: (name: string) => void;
}

export function ModelChoice({
  names,
  current,
  colorOf,
  onChange,
}: ModelChoiceProps) {
  return (
    <div className="row tight" role="group" aria-label="Model">
      {names.map((name) => (
        <button
          key={name}
          className="choice"
          aria-pressed={name === current}
          onClick={() => onChange(name)}
        >
          <ModelName name={name} color={colorOf(name)} />
        </button>
      ))}
    </div>
  );
}
