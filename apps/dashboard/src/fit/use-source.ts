import { useQuery } from "@tanstack/react-query";
import { useAddress } from "../address.js";
import { datasetById } from "../api/queries.js";
import { useUpload, type Sent } from "../datasets/use-upload.js";

/** These settings name columns, so they do not outlast their dataset. */
const FORGOTTEN = { target: null, task: null, exclude: null, apart: null };

export type Source = ReturnType<typeof useSource>;

/** The dataset that the address names, and the files that it was made from if they were dropped here. */
export function useSource() {
  const [address, change] = useAddress();
  const id = address.get("dataset") ?? "";
  const upload = useUpload();
  const { sending } = upload;
  const query = useQuery({ ...datasetById(id), enabled: id !== "" });
  const found = sending.isPending || sending.error ? undefined : query.data;
  const sent = sending.variables;
  const send = (files: Sent) =>
    sending.mutate(files, {
      onSuccess: (dataset) => change({ dataset: dataset.id }),
    });
  return {
    upload,
    sent,
    send,
    isChosen: id !== "" || sent !== undefined,
    dataset: found?.status === "ready" ? found : undefined,
    importing: found?.status === "importing" ? found : undefined,
    error: sending.isPending
      ? undefined
      : (sending.error?.message ?? query.error?.message ?? found?.error),
    choose: (dataset: string | null) => {
      sending.reset();
      change({ ...FORGOTTEN, dataset });
    },
  };
}
