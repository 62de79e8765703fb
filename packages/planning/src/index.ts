export { checkMeantAsLabels } from "./classes.js";
export { checkForecasts, splitForecast } from "./forecasts.js";
export { planExperiment, viewPlan, type Planned } from "./plan-experiment.js";
