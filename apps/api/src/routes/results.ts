import {
  findExperiment,
  listTasks,
  readAllCandidates,
  readDiagnostics,
  readForecasts,
  readLeaderboard,
  readScoreColumns,
  viewExperiment,
  type Services,
} from "@gridfold/scheduler";
import {
  diagnostics,
  exportQuery,
  leaderboard,
  leaderboardQuery,
  pageView,
  scoreColumns,
  tasksQuery,
  taskView,
} from "@gridfold/spec";
import { leaderboardCsv } from "../leaderboard-csv.js";
import { route, type Route } from "./route.js";

export function resultRoutes({ db }: Services): Route[] {
  return [
    route({
      method: "get",
      path: "/experiments/:id/leaderboard",
      name: "getLeaderboard",
      summary: "List the candidates, best first",
      description: "Pages can shift while the experiment runs.",
      query: leaderboardQuery,
      answer: leaderboard,
      handle: ({ id, query }) => readLeaderboard(db, id, query),
    }),
    route({
      method: "get",
      path: "/experiments/:id/scores",
      name: "getScores",
      summary: "Read every ranked candidate's score and parameters, for charts",
      answer: scoreColumns,
      handle: ({ id }) => readScoreColumns(db, id),
    }),
    route({
      method: "get",
      path: "/models/:id/diagnostics",
      name: "getDiagnostics",
      summary:
        "Read a winner's errors: a sample, a histogram, by place, and a classifier's curves",
      answer: diagnostics,
      handle: ({ id }) => readDiagnostics(db, id),
    }),
    route({
      method: "get",
      path: "/experiments/:id/tasks",
      name: "listTasks",
      summary: "List the tasks, with the reason for each that failed",
      query: tasksQuery,
      answer: pageView(taskView),
      handle: ({ id, query }) => listTasks(db, id, query),
    }),
    route({
      method: "get",
      path: "/experiments/:id/export",
      name: "exportExperiment",
      summary:
        "Download the leaderboard as CSV, or the whole experiment as JSON",
      query: exportQuery,
      produces: ["text/csv", "application/json"],
      async handle({ id, query: { format }, response }) {
        const stored = await findExperiment(db, id);
        const experiment = await viewExperiment(db, stored);
        const items = await readAllCandidates(db, stored);
        const forecasts = (await readForecasts(db, id)).items;
        const stem = experiment.name.replace(/[^\p{L}\p{N}_-]+/gu, "_");
        response.attachment(`${stem}-${id}.${format}`);
        if (format === "csv") response.send(leaderboardCsv(experiment, items));
        else response.json({ ...experiment, leaderboard: items, forecasts });
      },
    }),
  ];
}
