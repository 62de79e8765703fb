import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { IMPORT_INTERRUPTED } from "@gridfold/scheduler";
import { describe, expect, test } from "vitest";
import { formOf } from "./support/api.js";
import { useStack } from "./support/deployment.js";
import { outsideData } from "./support/needs.js";
import { ROOT, until } from "./support/processes.js";
import { simulatedCsv } from "./support/simulated.js";

const stack = useStack();
const countOf = async (table) =>
  (await stack.deployment.sql(`SELECT count(*)::int FROM ${table}`))[0].count;

test("an upload answers the dataset, with its columns and report", async () => {
  const { status, headers, body } = await stack.api.send(
    "POST",
    "/datasets?wait=60",
    formOf("x,word\n1,a\nNA,b\n3,\n"),
  );
  expect([status, headers.get("Location")]).toEqual([
    201,
    `/api/v1/datasets/${body.id}`,
  ]);
  expect(body).toMatchObject({
    name: "table",
    status: "ready",
    error: null,
    rows: 3,
    warnings: [],
    columns: [
      {
        name: "x",
        type: "number",
        missing: 1,
        min: 1,
        max: 3,
        mean: 2,
        std: Math.SQRT2,
      },
      {
        name: "word",
        type: "text",
        missing: 1,
        min: null,
        max: null,
        mean: null,
        std: null,
      },
    ],
    report: {
      format: "csv",
      rowsRead: 3,
      emptied: [{ column: "x", reason: "marked as missing", count: 1 }],
    },
  });
  expect(
    (await stack.api.get(`/datasets/${body.id}/preview?limit=2`)).rows,
  ).toEqual([
    { x: 1, word: "a" },
    { x: null, word: "b" },
  ]);
});

test("the same content is stored once, under all its names, and a name means its latest upload", async () => {
  const before = await countOf("dataset_chunks");
  const uploads = await Promise.all(
    ["one", "two", "three"].map((name) =>
      stack.api.upload(simulatedCsv(50), { name }),
    ),
  );
  expect([
    new Set(uploads.map(({ id }) => id)).size,
    await countOf("dataset_chunks"),
  ]).toEqual([1, before + 1]);

  await stack.api.upload(simulatedCsv(60), { name: "one" });
  await stack.api.send(
    "POST",
    "/datasets?wait=60",
    formOf("", { name: "two" }),
  );
  const found = await Promise.all(
    ["one", "two"].map((name) => stack.api.get(`/datasets/${name}`)),
  );
  expect(found.map(({ name, rows }) => [name, rows])).toEqual([
    ["one", 60],
    ["two", 50],
  ]);

  await stack.api.ok("DELETE", "/datasets/three");
  expect((await stack.api.send("GET", "/datasets/three")).status).toBe(404);
  expect((await stack.api.get("/datasets/two")).rows).toBe(50);
});

test("bytes that an older reader stored make a new dataset, and the old one stays", async () => {
  const text = `t\n${"1\n2\n3\n4\n".repeat(3)}-999\n-999\n`;
  const sha256 = (content) =>
    createHash("sha256").update(content).digest("hex");
  const oldId = `ds_${sha256(JSON.stringify([1, [sha256(text)], undefined, {}])).slice(0, 24)}`;
  // Keeping the code reads the file as version 1 did.
  const stored = await stack.api.upload(text, {
    name: "old",
    keepValues: [-999],
  });
  await stack.deployment.sql(
    `UPDATE datasets SET id = '${oldId}' WHERE id = '${stored.id}'`,
  );

  const again = await stack.api.upload(text, { name: "new" });
  const old = await stack.api.get(`/datasets/${oldId}`);
  expect([old, again].map(({ columns }) => columns[0].min)).toEqual([-999, 1]);
});

test("files that differ only in the station in their names are two datasets", async () => {
  const record =
    "2014 01 08 05   -45   -60 10227     0    15     8     0 -9999\n";
  const stations = [];
  for (const name of ["012340-99999-2014", "056780-99999-2014"]) {
    const form = new FormData();
    form.append("file", new Blob([record]), name);
    const { id } = await stack.api.ok("POST", "/datasets?wait=60", form);
    stations.push(
      (await stack.api.get(`/datasets/${id}/preview`)).rows[0].station,
    );
  }
  expect(stations).toEqual(["01234099999", "05678099999"]);
});

test("several files, gzipped or not, make one dataset that a worker can train on", async () => {
  const { id, rows } = await stack.api.upload([
    simulatedCsv(100, 1),
    gzipSync(simulatedCsv(150, 2)),
  ]);
  const { status } = await stack.api.run({
    name: "n",
    dataset: id,
    target: "y",
    models: [{ type: "linear" }],
  });
  expect([rows, status]).toEqual([250, "completed"]);
});

test("a Parquet file can be trained on", async (context) => {
  const { id } = await stack.api.upload(
    readFileSync(
      outsideData(context, "tabular/parquet/alltypes_tiny_pages.parquet"),
    ),
  );
  const { winners } = await stack.api.run({
    name: "n",
    dataset: id,
    target: "double_col",
    features: ["int_col", "bool_col"],
    models: [{ type: "linear" }],
  });
  expect(winners[0].test.r2).toBeCloseTo(1, 9);
});

test("a failed import names the line, and the option that it names then works", async () => {
  const csv = `x,y\n${Array.from({ length: 30 }, (_, row) => `${row === 20 ? "oops" : row},1`).join("\n")}`;
  const { status, headers, body } = await stack.api.send(
    "POST",
    "/datasets?wait=60",
    formOf(csv),
  );
  expect([status, body.detail]).toEqual([
    400,
    expect.stringMatching(/"table.csv", line 22.*"oops".*missingValues/),
  ]);
  const failed = await stack.api.get(
    headers.get("Location").replace("/api/v1", ""),
  );
  expect(failed).toMatchObject({
    status: "failed",
    error: body.detail,
    rows: null,
  });
  expect(
    (await stack.api.upload(csv, { missingValues: ["oops"] })).columns[0],
  ).toMatchObject({ type: "number", missing: 1 });
});

test.each([
  [() => new FormData(), "file: is required"],
  [
    (form) => (form.append("file", "x,y"), form),
    'The part "file" is not a file',
  ],
  [
    (form) => (form.append("flie", new Blob(["x"])), form),
    'There is no part "flie"',
  ],
  [
    (form) => (form.append("options", "{name: 1}"), form),
    "options: This is not valid JSON",
  ],
  [
    (form) => (form.append("options", new Blob(['{"fromat": "csv"}'])), form),
    'options.fromat: unknown key. Did you mean "format"?',
  ],
])("a wrong form (%#) is refused", async (spoil, detail) => {
  const { body } = await stack.api.send(
    "POST",
    "/datasets",
    spoil(formOf("x,y\n1,2")),
  );
  expect(body).toMatchObject({
    status: 400,
    detail: expect.stringContaining(detail),
  });
});

test("an upload that breaks off leaves no dataset and no file", async () => {
  const folder = stack.deployment.folder();
  const api = await stack.deployment.startApi({ GRIDFOLD_DATA_DIR: folder });
  const before = await countOf("datasets");
  const uploads = () =>
    readdirSync(folder, { recursive: true }).filter((name) =>
      name.includes("upload-"),
    );
  const sending = request(`${api.url}/api/v1/datasets`, {
    method: "POST",
    headers: { "Content-Type": "multipart/form-data; boundary=b" },
  });
  sending
    .on("error", () => undefined)
    .write(
      `--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n${simulatedCsv(5000)}`,
    );
  await until(() => uploads().length > 0);
  sending.destroy();
  await until(() => readdirSync(folder, { recursive: true }).length === 2);
  expect(await countOf("datasets")).toBe(before);
});

test("an import shows progress, cannot be used yet, and is done again if its server was killed", async () => {
  const csv = simulatedCsv(2000, 9);
  const doomed = await stack.deployment.startApi();
  const { status, body } = await doomed.send(
    "POST",
    "/datasets?wait=0",
    formOf(csv),
  );
  await doomed.server.stop("SIGKILL");
  expect([status, body.status, body.progress]).toEqual([
    202,
    "importing",
    { stage: expect.any(String), fraction: 0 },
  ]);
  expect(
    (
      await stack.api.send("POST", "/experiments", {
        name: "n",
        dataset: body.id,
        target: "y",
        models: [{ type: "tree" }],
      })
    ).status,
  ).toBe(409);

  await stack.deployment.sql(
    "UPDATE datasets SET heartbeat_at = now() - interval '1 minute'",
  );
  const failed = await stack.api.when(
    `/datasets/${body.id}`,
    (dataset) => dataset.status === "failed",
  );
  expect(failed.error).toContain("Upload the files again");
  expect(await stack.api.upload(csv)).toMatchObject({
    id: body.id,
    status: "ready",
    rows: 2000,
  });
});

test("an import that its server does not finish is not blamed on the files", async () => {
  const answer = stack.api.send(
    "POST",
    "/datasets?wait=200",
    formOf(simulatedCsv(2000, 10)),
  );
  // As the reconciler does when an import falls silent. Its child takes far longer to start.
  await until(
    async () =>
      (
        await stack.deployment.sql(
          "UPDATE datasets SET status = 'failed', error = $1 WHERE status = 'importing' RETURNING id",
          [IMPORT_INTERRUPTED],
        )
      ).length > 0,
  );
  expect(await answer).toMatchObject({
    status: 503,
    body: { detail: IMPORT_INTERRUPTED },
  });
});

test("a dataset cannot be deleted while an experiment uses it", async () => {
  const { id } = await stack.api.upload(simulatedCsv(70), {
    name: "short-lived",
  });
  const experiment = await stack.api.run({
    name: "n",
    dataset: id,
    target: "y",
    models: [{ type: "tree" }],
  });
  expect(
    (await stack.api.send("DELETE", `/datasets/${id}`)).body,
  ).toMatchObject({
    status: 409,
    detail: expect.stringContaining(experiment.id),
  });

  await stack.api.ok("DELETE", `/experiments/${experiment.id}`);
  await stack.api.ok("DELETE", "/datasets/short-lived");
  expect(
    (await stack.api.all("/datasets?limit=2")).map((dataset) => dataset.id),
  ).not.toContain(id);
  expect(
    (await stack.api.send("GET", `/models/${experiment.winners[0].modelId}`))
      .status,
  ).toBe(404);
  expect(
    await stack.deployment.sql(
      "SELECT FROM dataset_chunks WHERE dataset_id = $1",
      [id],
    ),
  ).toEqual([]);
});

test("every kind of derived feature has the same value in a query as in a saved model", async () => {
  const derived = [
    ...["year", "month", "day", "dayOfYear", "dayOfWeek", "hour", "minute"].map(
      (part) => ({ type: "timePart", column: "time", part }),
    ),
    { type: "daysSince", column: "time", date: "1950-01-01" },
    { type: "sin", column: "time", period: "year" },
    { type: "cos", column: "time", period: "day" },
    { type: "sin", column: "longitude", period: 360 },
    { type: "distance", latitude: 62.38583, longitude: 16.322 },
    { type: "log", column: "latitude", offset: 90 },
    { type: "power", column: "latitude", exponent: 3 },
    { type: "product", columns: ["latitude", "d0"] },
  ].map((feature, index) => ({ name: `d${index}`, ...feature }));
  const rows = [
    { time: "1949-12-31T23:59:00Z", latitude: -33.9, longitude: -70.6 },
    { time: "2020-12-31T06:30:00Z", latitude: 58.4, longitude: 15.6 },
    { time: "1969-03-02T12:01:00Z", latitude: 0, longitude: 179 },
  ];
  const { id } = await stack.api.upload(
    [
      "time,latitude,longitude",
      ...rows.map((row) => Object.values(row).join()),
    ].join("\n"),
  );
  const inSql = (await stack.api.post(`/datasets/${id}/query`, { derived }))
    .rows;
  expect(inSql[0]).toMatchObject({
    d0: 1949,
    d1: 12,
    d2: 31,
    d3: 365,
    d4: 6,
    d5: 23,
    d6: 59,
    d7: -1,
  });

  // A linear model of one feature on itself, times 1, gives the feature back.
  for (const { name } of derived) {
    const copy = { name: "copy", type: "power", column: name, exponent: 1 };
    const config = {
      name,
      dataset: id,
      derived: [...derived, copy],
      target: "copy",
      features: [name],
      validation: { testFraction: 0 },
    };
    const { winners } = await stack.api.run({
      ...config,
      models: [{ type: "linear" }],
    });
    const { predictions } = await stack.api.post(
      `/models/${winners[0].modelId}/predict`,
      { rows },
    );
    expect(predictions, name).toEqual(
      inSql.map((row) => expect.closeTo(row[name], 7)),
    );
  }
});

// The expected values were computed with pandas.
describe("on Tennessee's weather", () => {
  async function open(context) {
    const { id } = await stack.api.upload(
      readFileSync(outsideData(context, "nam/data_tn.tdv")),
    );
    return `/datasets/${id}`;
  }

  async function ask(context, name) {
    const yaml = readFileSync(
      path.join(ROOT, `experiments/queries/${name}.yaml`),
      "utf8",
    );
    return (
      await stack.api.send("POST", `${await open(context)}/query`, yaml, {
        "Content-Type": "application/yaml",
      })
    ).body.rows;
  }

  test("the driest month in a region", async (context) => {
    expect(await ask(context, "driest-month")).toEqual([
      { month: 12, humidity: expect.closeTo(37.49076, 5) },
    ]);
  });

  test("the hottest reading and its place", async (context) => {
    expect(await ask(context, "hottest-reading")).toMatchObject([
      {
        temperature: expect.closeTo(43.5802, 3),
        time: "2015-08-03T18:00:00Z",
        station: "dnmcj1xfg2rz",
      },
    ]);
  });

  test("runs of mild dry days", async (context) => {
    const runs = await ask(context, "mild-dry-runs");
    expect([runs.length, runs[0].days]).toEqual([178, 5]);
  });

  test("mean temperature by day of the year and hour", async (context) => {
    const rows = await ask(context, "temperature-by-day-and-hour");
    expect([rows.length, rows[0]]).toEqual([
      1229,
      { dayOfYear: 2, hour: 6, temperature: expect.closeTo(0.97682, 5) },
    ]);
  });

  test("a profile and correlations", async (context) => {
    const address = await open(context);
    const [humidity] = (
      await stack.api.get(`${address}/profile?column=humidity`)
    ).columns;
    expect(humidity.histogram.reduce((sum, { count }) => sum + count, 0)).toBe(
      17_097,
    );
    const { matrix } = await stack.api.get(
      `${address}/correlations?column=humidity&column=temperature`,
    );
    expect(matrix[0][1]).toBeCloseTo(-0.105366, 5);
  });
});
