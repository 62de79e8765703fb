import { Study } from "@gridfold/learn";
import type { Table } from "@gridfold/spec";

export const STATION_COLUMNS = ["latitude", "longitude", "time", "temperature"];

/** Three folds, no test rows and no features: what a kernel needs. */
export function stationStudy(table: Table): Study {
  return new Study(
    table,
    {
      target: "temperature",
      features: [],
      foldColumn: null,
      position: { latitude: "latitude", longitude: "longitude", time: "time" },
      selection: { derived: [], where: [], required: STATION_COLUMNS },
    },
    {
      seed: 1,
      scaling: "none",
      validation: { method: "kfold", folds: 3, testFraction: 0 },
    },
  );
}
