// The dashboard while things change under it: workers come and go, tasks fail, the API restarts.
import { afterAll, beforeAll, expect, test } from "vitest";
import { Api } from "./support/api.js";
import {
  button,
  eventually,
  field,
  link,
  loaded,
  region,
  rowsOf,
  seriousFindings,
  useBrowser,
} from "./support/browser.js";
import { Deployment } from "./support/deployment.js";
import { HUGE, SMALL } from "./support/fleet.js";
import { freePort } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

const deployment = new Deployment();
const { open, allow } = useBrowser();
let api;
let port;

/** Always on the same port, so that a page can find it again. */
async function startApi(env = {}) {
  const server = deployment.gridfold(["api", "--port", String(port)], {
    ...deployment.env,
    ...env,
  });
  const [url] = await server.printed(/http:\/\/\S+/);
  api = Object.assign(new Api(url), { server });
}

beforeAll(async () => {
  port = await freePort();
  await deployment.prepare("postgres");
  await startApi();
  await api.upload(simulatedCsv(20_000), { name: "simulated" });
});
afterAll(() => deployment.close());

const connection = (page) => page.getByRole("status", { name: "Connection" });

test("progress, workers and bull-board's job show live, and cancelling keeps the scores so far", async () => {
  // Chromium says this of bull-board's page once it has been open for a few seconds.
  allow(/admin\/queues.* was preloaded/);
  const page = await open(api, "/");
  await page.getByText("No experiments yet").waitFor();
  const { id } = await api.post("/experiments", {
    ...HUGE,
    // Unlike a forest, boosting cannot be split up to fill both threads.
    models: [
      {
        type: "gbt",
        // On all the rows, the first tree would leave the others nothing to do.
        params: {
          maxDepth: 30,
          maxBins: 255,
          maxIter: 10_000,
          stepSize: 1e-4,
          subsamplingRate: 0.5,
        },
      },
      { type: "linear" },
    ],
  });
  await link(page, "huge").click();
  await page.getByText("Waiting for a worker").waitFor();
  await page.getByText("No worker is taking tasks").waitFor();
  await loaded(page);
  expect(await seriousFindings(page)).toEqual([]);
  const workers = await open(api, "/workers");
  await link(workers, "Queues in bull-board").click();
  await workers.locator("a[href$='/queue/tasks']").first().click();
  await workers.getByText("huge: gbt").first().waitFor();
  await workers.goto("/workers");
  await workers.getByText("No worker is running").waitFor();

  // The boosting keeps a core busy until it is cancelled, so all that could come before this has.
  const worker = await deployment.startWorker(2);
  await eventually(() => region(page, "Verdict").innerText()).toMatch(
    /2 of 4 tasks done\s+Best so far\s+linear/,
  );
  await eventually(() =>
    rowsOf(workers, `Tasks of ${worker.id}`),
  ).toMatchObject([
    { Task: expect.stringContaining("gbt"), Experiment: "huge" },
  ]);

  await button(page, "Cancel").click();
  await button(page, "Retry").waitFor();
  expect((await api.get(`/experiments/${id}`)).status).toBe("cancelled");
  await eventually(() => rowsOf(page, "Leaderboard")).toMatchObject([
    { Rank: "1", Model: "linear" },
    {
      Rank: "–",
      Model: "gbt",
      "Gap to the best": expect.stringContaining("Cancelled"),
    },
  ]);
  await worker.stop();
});

test("a failure shows its reason, and a retry completes the experiment", async () => {
  const { id } = await api.post("/experiments", SMALL);
  const setDepth = (maxDepth) =>
    deployment.sql(
      "UPDATE candidates SET params = $2 WHERE experiment_id = $1",
      [id, { maxDepth }],
    );
  await setDepth("broken");
  const [page] = await Promise.all([
    open(api, `/experiments/${id}`),
    deployment.startWorker(),
  ]);
  await page.getByText("there is no winner").waitFor();
  await loaded(page);
  expect(await seriousFindings(page)).toEqual([]);
  await link(page, "See the failures").click();
  const { items } = await api.get(`/experiments/${id}/tasks?status=failed`);
  await eventually(() => rowsOf(page, "Failed tasks")).toMatchObject(
    items.map(({ label, error }) => ({
      Task: label.split(": ").at(-1),
      Reason: error.replace(/\s+/g, " "),
    })),
  );

  for (const table of ["tasks", "candidates"]) {
    await deployment.sql(
      `UPDATE ${table} SET error = $2 WHERE experiment_id = $1 AND error IS NOT NULL`,
      [id, "Filter with `where`."],
    );
  }
  await page.reload();
  for (const table of ["Failed tasks", "Failed candidates"]) {
    await eventually(async () => (await rowsOf(page, table))[0]?.Reason).toBe(
      "Filter with where.",
    );
  }

  await setDepth(3);
  await button(page, "Retry").click();
  await page.getByText("Nothing has failed").waitFor();
  await page.getByText("Completed", { exact: true }).waitFor();
});

test("a page catches up on what it missed while the API was away, and is live again", async () => {
  allow(/net::ERR_|status of 503/);
  const page = await open(api, "/");
  await connection(page).getByText("Live").waitFor();
  await link(page, "small").waitFor();
  await api.server.stop("SIGKILL");
  await connection(page).getByText("Reconnecting").waitFor();
  await link(page, "small").click();
  await page
    .getByRole("alert")
    .getByText("The server cannot be reached")
    .waitFor();
  await page.goBack();
  await deployment.sql(
    "UPDATE experiments SET name = 'missed' WHERE name = 'small'",
  );

  await startApi();
  await link(page, "missed").waitFor();
  await eventually(() => connection(page).innerText()).toBe("Live");
  await api.post("/experiments", { ...SMALL, name: "heard" });
  await link(page, "heard").waitFor();
});

test("when the server comes back with a token, the page asks for it and then offers to sign out", async () => {
  allow(/net::ERR_|status of (401|503)/);
  const page = await open(api, "/datasets");
  await link(page, "simulated").waitFor();
  expect(await button(page, "Sign out").count()).toBe(0);
  const token = "a token for this test only";
  await api.server.stop();
  await startApi({ GRIDFOLD_TOKEN: token });

  await field(page, "Token").fill(token);
  await button(page, "Sign in").click();
  await link(page, "simulated").waitFor();
  await connection(page).getByText("Live").waitFor();
  await button(page, "Sign out").click();
  await field(page, "Token").waitFor();
});
