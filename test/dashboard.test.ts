// The suites run as one file, so that they share an API, a worker and a Chromium.
import "./dashboard/journeys.js";
import "./dashboard/classes.js";
import "./dashboard/fit.js";
import "./dashboard/pages.js";
import "./dashboard/trainers.js";
