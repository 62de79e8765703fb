import type { DatasetView } from "@gridfold/spec";
import { API, refusalOf, unreachable } from "./request.js";

/** Sends files as one dataset. `fetch` cannot tell how much it has sent, so this uses XMLHttpRequest. */
export function upload(
  form: FormData,
  onProgress: (fraction: number) => void,
  signal: AbortSignal,
): Promise<DatasetView> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    // A small file's faults come back in time to be mended in the form. A large one's import has its own page.
    request.open("POST", `${API}/datasets?wait=8`);
    request.upload.onprogress = ({ loaded, total }) =>
      onProgress(total > 0 ? loaded / total : 0);
    request.onload = () => {
      if (request.status >= 300) {
        reject(refusalOf(request.status, request.responseText));
      } else resolve(JSON.parse(request.responseText) as DatasetView);
    };
    request.onerror = () => reject(unreachable());
    request.onabort = () => reject(new Error("The upload was stopped."));
    signal.addEventListener("abort", () => request.abort());
    request.send(form);
  });
}
