import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { onBothBackends } from "./support/deployment.js";
import { outsideData } from "./support/needs.js";
import { ROOT } from "./support/processes.js";

const close = (values) => values.map((value) => expect.closeTo(value, 6));

onBothBackends(({ deployment, setUp, backend }) => {
  const read = (name) =>
    readFileSync(
      path.join(ROOT, `experiments/data/simulated-${name}.csv`),
      "utf8",
    );
  const [time, station, temperature] = read("readings")
    .split("\n")[3000]
    .split(",");
  const [latitude, longitude] = read("stations")
    .split("\n")
    .find((line) => line.startsWith(station))
    .split(",")
    .slice(1)
    .map(Number);
  const hour = Number(time.slice(11, 13));
  const place = { latitude, longitude, date: time.slice(0, 10) };
  const config = {
    name: "stations",
    dataset: "stations",
    target: "temperature",
    derived: [{ name: "hour", type: "timePart", column: "time", part: "hour" }],
    features: ["latitude", "hour"],
    models: [
      {
        type: "kernel",
        grid: { combine: ["sum", "product"], history: ["past", "all"] },
      },
      { type: "tree" },
    ],
  };
  let api;
  let early;
  let done;
  const ask = (body, id = done.id) =>
    api.send("POST", `/experiments/${id}/forecasts?wait=60`, body);

  setUp(async () => {
    api = await deployment.startApi();
    await api.upload(read("readings"), { name: "stations" }, read("stations"));
    // With no worker yet, this experiment is sure to have no winner when it is asked.
    const { id } = await api.post("/experiments", {
      ...config,
      models: [{ type: "forest" }],
    });
    early = {
      id,
      ...(await api.send("POST", `/experiments/${id}/forecasts`, place)),
    };
    await deployment.startWorker(2);
    done = await api.run({
      ...config,
      forecasts: [{ ...place, hours: [24, hour], cutoff: "hour" }],
    });
  });

  test("a config's forecasts are there when it completes, with a job for each retraining", async () => {
    const { items, pending } = await api.get(
      `/experiments/${done.id}/forecasts`,
    );
    expect([items.map(({ model }) => model), pending]).toEqual([
      ["kernel", "tree"],
      0,
    ]);
    for (const item of items) {
      expect(item).toMatchObject({
        ...place,
        hours: [24, hour],
        observed: [null, Number(temperature)],
      });
      expect(item.trainRows[0]).toBeGreaterThan(item.trainRows[1]);
    }
    expect([
      items[0].effectiveReadings.every((count) => count >= 1),
      items[1].effectiveReadings,
    ]).toEqual([true, null]);
    expect(
      await deployment.sql(
        "SELECT FROM tasks WHERE kind = 'forecast' AND experiment_id = $1",
        [done.id],
      ),
    ).toHaveLength(3);
  });

  test("more can be asked for later, once each, and the experiment stays as it was", async () => {
    const first = await ask({ ...place, latitude: 20 });
    expect([first.status, first.body.items[0].values.length]).toEqual([
      200, 11,
    ]);
    expect(first.body.items[0].warnings).toEqual([
      expect.stringContaining("The place is far from all data"),
    ]);
    const again = await ask({ forecasts: [{ ...place, latitude: 20 }, place] });
    expect(again.body.items.slice(0, 2)).toEqual(first.body.items);
    expect(
      (await api.get(`/experiments/${done.id}/forecasts`)).items,
    ).toHaveLength(6);
    expect(await api.finish(done.id)).toEqual(done);
  });

  test("one asked for before the winners are known waits for them", async () => {
    const { id } = early;
    expect([early.status, early.body.items]).toEqual([202, []]);
    expect(
      await api.when(
        `/experiments/${id}/forecasts`,
        ({ pending }) => pending === 0,
      ),
    ).toMatchObject({ items: [{ model: "forest" }], failures: [] });
    const { status, tasks, work } = await api.finish(id);
    expect([status, tasks]).toEqual([
      "completed",
      { total: work.tasks, completed: work.tasks, failed: 0 },
    ]);
  });

  // The queue plays no part in the rest.
  if (backend !== "postgres") return;

  test("kernels share the leaderboard, count rows without history, and say that they saw less", () => {
    const kernels = done.leaderboard.filter(({ type }) => type === "kernel");
    const counted = kernels.map(({ params, rowsWithoutHistory }) => [
      params.history,
      rowsWithoutHistory.some((rows) => rows > 0),
    ]);
    expect(counted.sort()).toEqual([
      ["all", false],
      ["all", false],
      ["past", true],
      ["past", true],
    ]);
    expect(done.leaderboard.map(({ rank }) => rank)).toEqual([1, 2, 3, 4, 5]);
    expect(done.warnings).toEqual([
      expect.stringContaining("train on later readings too"),
    ]);
  });

  test.each([
    [{ method: "time", gap: "7d" }, []],
    [{ method: "group" }, [expect.stringContaining("later readings")]],
    [
      { method: "time", sampleRows: 100 },
      [expect.stringContaining("sample of at most 100 rows")],
    ],
  ])("%j finds its column in station data", async (validation, warnings) => {
    const models = [{ type: "kernel" }, { type: "tree" }];
    const ended = await api.run({ ...config, models, validation });
    expect([ended.status, ended.warnings]).toEqual(["completed", warnings]);
    expect(ended.folds[0].trainRows < ended.folds[2].trainRows / 2).toBe(
      validation.method === "time",
    );
  });

  test("a saved kernel predicts what its forecast says", async () => {
    const { id, winners } = await api.run({
      ...config,
      validation: { testFraction: 0 },
      models: [{ type: "kernel" }],
    });
    const [{ values }] = (
      await ask({ ...place, hours: [hour], cutoff: "hour" }, id)
    ).body.items;
    const { predictions } = await api.post(
      `/models/${winners[0].modelId}/predict`,
      { rows: [{ latitude, longitude, time }] },
    );
    expect(predictions).toEqual(close(values));
    expect(await api.get(`/models/${winners[0].modelId}`)).toMatchObject({
      readings: 5000,
      sites: 24,
      params: { history: "past" },
    });
  });

  test.each([
    [{ date: "2020-01-01" }, "date", "There is no reading before 2020-01-01"],
    [{ latitude: 91 }, "latitude", "must be at most 90"],
    [{ longitude: -181 }, "longitude", "must be at least -180"],
    [{ hours: [25] }, "hours[0]", "must be at most 24"],
    [{ inputs: { station: "a" } }, "inputs.station", "is not used"],
  ])("a forecast with %j is refused", async (change, field, message) => {
    expect((await ask({ ...place, ...change })).body.errors).toEqual([
      { field, message: expect.stringContaining(message) },
    ]);
  });

  test("kernels, forecasts and a gap with no unit are refused where they make no sense", async () => {
    const { id: dataset } = await api.upload("x,y\n1,2\n2,3\n3,5\n4,4\n5,7");
    const plain = {
      name: "n",
      dataset,
      target: "y",
      models: [{ type: "tree" }],
    };
    const detailOf = async (body) =>
      (await api.send("POST", "/experiments", body)).body.detail;
    expect(await detailOf({ ...plain, models: [{ type: "kernel" }] })).toMatch(
      /^models\[0\].type: This needs station data/,
    );
    expect(await detailOf({ ...plain, forecasts: [place] })).toMatch(
      /^forecasts\[0\]: This needs station data/,
    );
    const apart = await api.upload(
      "date,hour,latitude,longitude,y\n2020-01-01,6,58,15,1\n2020-01-02,9,58,15,2",
    );
    expect(
      await detailOf({
        ...plain,
        dataset: apart.id,
        models: [{ type: "kernel" }],
      }),
    ).toContain('columns: {date: "date", time: "hour"}');
    expect(
      await detailOf({ ...config, validation: { method: "time", gap: 7 } }),
    ).toMatch(/^validation.gap: needs a unit/);
  });

  describe("on 50,000 SMHI readings", () => {
    let dataset;

    async function forecastsOf(context, params, request) {
      const read = (name) =>
        readFileSync(outsideData(context, "smhi/ml", name));
      const [readings, stations] = ["temps50k.csv", "stations.csv"].map(read);
      dataset ??= (await api.upload(readings, undefined, stations)).id;
      const { id } = await api.run({
        name: "known",
        dataset,
        target: "temperature",
        validation: { method: "holdout", sampleRows: 50 },
        models: ["sum", "product"].map((combine) => ({
          name: combine,
          type: "kernel",
          params: { ...params, combine },
        })),
        forecasts: [request],
      });
      return (await api.get(`/experiments/${id}/forecasts`)).items;
    }

    // From a report for course 732A99 at Linköping University, December 2021.
    test("the published forecast is reproduced", async (context) => {
      const params = {
        hDistanceKm: 100,
        hDays: 11,
        hHours: 1.15,
        earthRadiusKm: 6378.137,
      };
      const request = {
        latitude: 58.32633,
        longitude: 16.89461,
        date: "1990-01-29",
      };
      const hours = [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24];
      expect(await forecastsOf(context, params, request)).toMatchObject([
        {
          model: "sum",
          ...request,
          hours,
          warnings: [],
          values: close([
            2.523659, 2.751415, 3.006832, 3.589137, 4.398685, 3.843309,
            3.589054, 3.583031, 2.955756, 2.609468, 2.50732,
          ]),
        },
        {
          model: "product",
          ...request,
          hours,
          warnings: [],
          values: close([
            -3.159492, -2.292204, -1.789908, -1.85645, -2.702746, -2.257094,
            -2.245127, -2.906534, -3.706508, -4.612227, -2.523919,
          ]),
        },
      ]);
    });

    test("NumPy's forecast with absolute distances is reproduced", async (context) => {
      const params = {
        hDistanceKm: 100,
        hDays: 15,
        hHours: 5,
        dayDistance: "absolute",
        hourDistance: "absolute",
        earthRadiusKm: 6367,
      };
      const request = {
        latitude: 58.68681,
        longitude: 15.92183,
        date: "2014-05-17",
        hours: [4, 12, 22],
      };
      expect(
        (await forecastsOf(context, params, request)).map(
          ({ values }) => values,
        ),
      ).toEqual([
        close([4.395544, 5.539504, 5.250749]),
        close([6.04124, 8.884311, 6.879257]),
      ]);
    });
  });
});
