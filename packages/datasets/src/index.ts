export { correlate } from "./explore/correlations.js";
export { profileColumns } from "./explore/profile.js";
export { runQuery } from "./explore/query.js";
export * from "./import/index.js";
export { loadTable } from "./select/load-table.js";
export { countDistinct, surveyRows, type Survey } from "./select/survey.js";
export type { StoredDataset } from "./stored.js";
