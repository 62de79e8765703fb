export { checkForecasts, splitForecast } from "./forecasts.js";
export { planExperiment, viewPlan } from "./plan-experiment.js";
export type { Planned } from "./plan-work.js";
export { findNumberedCategories } from "./propose/ids.js";
export { propose, type Proposal, type Proposed } from "./propose/propose.js";
export { viewProposal } from "./propose/view-proposal.js";
export { explainAbsence, type Fleet } from "./trainers.js";
