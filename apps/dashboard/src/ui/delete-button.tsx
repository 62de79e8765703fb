import { useMutation } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { useId, useRef } from "react";
import { useLocation } from "wouter";
import { noteChange } from "../api/live.js";
import { pathOf } from "../api/queries.js";
import { send } from "../api/request.js";
import { Notice } from "./states.js";

interface Props {
  kind: "experiment" | "dataset";
  id: string;
  name: string;
  consequence: string;
}

export function DeleteButton({ kind, id, name, consequence }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  const [, navigate] = useLocation();
  const deletion = useMutation({
    mutationFn: () => send(pathOf(`${kind}s`, id), { method: "DELETE" }),
    onSuccess() {
      navigate(`/${kind}s`, { replace: true });
      noteChange({ kind, id });
    },
  });
  return (
    <>
      <button
        className="button icon"
        aria-label={`Delete this ${kind}`}
        title="Delete"
        onClick={() => dialog.current?.showModal()}
      >
        <Trash2 />
      </button>
      <dialog ref={dialog} aria-labelledby={heading} onClose={deletion.reset}>
        <div className="stack">
          <h2 id={heading}>Delete {name}?</h2>
          <p className="muted">{consequence} This cannot be undone.</p>
          {deletion.error && (
            <Notice tone="error">{deletion.error.message}</Notice>
          )}
          <div className="row end">
            <button className="button" onClick={() => dialog.current?.close()}>
              Keep it
            </button>
            <button
              className="button danger"
              disabled={deletion.isPending}
              onClick={() => deletion.mutate()}
            >
              Delete
            </button>
          </div>
        </div>
      </dialog>
    </>
  );
}
