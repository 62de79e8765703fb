import { Check } from "lucide-react";
import { useId, type ReactNode } from "react";

interface Props {
  number: number;
  title: string;
  note?: ReactNode;
  isDone?: boolean;
  /** Absent while an earlier step is open. */
  children?: ReactNode;
}

export function Step({ number, title, note, isDone, children }: Props) {
  const id = useId();
  return (
    <section
      className={`card step ${children ? "" : "waiting"}`}
      aria-labelledby={id}
    >
      <span className={`step-number ${isDone ? "done" : ""}`} aria-hidden>
        {isDone ? <Check /> : number}
      </span>
      <div>
        <h2 id={id}>{title}</h2>
        {note && <p className="note">{note}</p>}
      </div>
      {children && <div className="stack step-body">{children}</div>}
    </section>
  );
}
