import { counted, type DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { allDatasets } from "../api/queries.js";

export function useReadyDatasets() {
  return useQuery({
    ...allDatasets,
    select: (datasets) => datasets.filter(({ status }) => status === "ready"),
  });
}

/** One upload can have several names. Its latest stands for it. */
export function datasetOptions(datasets: DatasetView[]) {
  return datasets
    .filter(
      ({ id }, index) => datasets.findIndex((each) => each.id === id) === index,
    )
    .map(({ id, name, rows }) => ({
      value: id,
      title: `${name} · ${counted(rows ?? 0, "row")}`,
    }));
}
