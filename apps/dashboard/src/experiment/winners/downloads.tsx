import { useMutation, useQuery } from "@tanstack/react-query";
import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { modelById, pathOf } from "../../api/queries.js";
import { API, send } from "../../api/request.js";
import { saveFile } from "../../api/save-file.js";
import { Notice } from "../../ui/states.js";

async function saveOnnx(modelId: string): Promise<void> {
  const response = await send(pathOf("models", modelId, "onnx"));
  saveFile(await response.blob(), `${modelId}.onnx`);
}

/** A model's files, on one line with `children`. */
export function Downloads({
  modelId,
  isBest,
  children,
}: {
  modelId: string;
  isBest: boolean;
  children: ReactNode;
}) {
  const model = useQuery(modelById(modelId)).data;
  const onnx = useMutation({ mutationFn: saveOnnx });
  return (
    <>
      <div className="row spread">
        {children}
        <div className="row">
          {isBest && <span className="badge good">The one to use</span>}
          <code className="muted roomy">{modelId}</code>
          <a
            className="button"
            download
            href={API + pathOf("models", modelId, "file")}
          >
            <Download /> Model file
          </a>
          {model && !model.trainers && (
            <button
              className="button"
              disabled={onnx.isPending}
              onClick={() => onnx.mutate(modelId)}
            >
              <Download /> ONNX
            </button>
          )}
        </div>
      </div>
      {onnx.error && onnx.variables === modelId && (
        <Notice tone="error">{onnx.error.message}</Notice>
      )}
    </>
  );
}
