import { listSome, Refusal } from "@gridfold/spec";
import { useMutation } from "@tanstack/react-query";
import { useRef, useState } from "react";
import { noteChange } from "../api/live.js";
import { upload } from "../api/upload.js";
import { readYaml } from "../editor/config-text.js";
import { isRecord } from "../is-record.js";

export interface Sent {
  files: File[];
  /** The one of `files` that lists the stations. */
  stations?: File;
  name?: string;
  /** The reading options, as YAML. */
  options: string;
}

const MOST_NAMES = 3;

export function namesOf({ files }: Sent): string {
  return listSome(
    files.map(({ name }) => name),
    MOST_NAMES,
  );
}

export function readOptions(text: string): Record<string, unknown> {
  const given = readYaml(text, "The text of the reading options") ?? {};
  if (!isRecord(given)) {
    throw new Refusal(
      "Write the reading options as keys and values, such as dateOrder: day-first.",
    );
  }
  return given;
}

export function formOf({ files, stations, name, options }: Sent): FormData {
  const form = new FormData();
  form.append(
    "options",
    JSON.stringify({ ...readOptions(options), ...(name && { name }) }),
  );
  for (const file of files) {
    form.append(file === stations ? "stations" : "file", file);
  }
  return form;
}

export type Upload = ReturnType<typeof useUpload>;

export function useUpload() {
  const [fraction, setFraction] = useState(0);
  const stop = useRef<AbortController>(undefined);
  const sending = useMutation({
    async mutationFn(sent: Sent) {
      stop.current = new AbortController();
      setFraction(0);
      return upload(formOf(sent), setFraction, stop.current.signal);
    },
    onSuccess: ({ id }) => noteChange({ kind: "dataset", id }),
  });
  return { sending, fraction, stop: () => stop.current?.abort() };
}
