// What `init` proposes for tables of each kind.
import { readFileSync } from "node:fs";
import path from "node:path";
import { problemOf } from "@gridfold/spec";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { readAndPropose } from "../apps/cli/src/init/read-and-propose.js";
import { proposeModels } from "../packages/planning/src/propose/models.js";
import { useCommand } from "./support/command.js";
import { outsideData } from "./support/needs.js";

const { sandbox, write, up, onOneFolder } = useCommand();

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const every = (stepMs) => (row) =>
  new Date(Date.UTC(2021, 0, 1) + row * stepMs).toISOString();
const cycle =
  (...values) =>
  (row) =>
    values[row % values.length];
const noise = (row) => ((row * 7919) % 1009) / 10 + 0.05;

async function proposeFor(file, target) {
  const local = { files: [file], stations: undefined, options: {} };
  const { keys, plan, options } = await readAndPropose(local, target);
  return {
    ...Object.fromEntries(keys.map(([key, value]) => [key, value])),
    comment: keys.find(([key]) => key === "features")[2],
    commentOn: (wanted) => keys.find(([key]) => key === wanted)[2],
    options,
    plan,
  };
}

/** `cells` has a function of the row for each column. The target is `y`. */
function proposeTable(rows, cells, target = "y") {
  const all = { ...cells, [target]: cells[target] ?? noise };
  const lines = Array.from({ length: rows }, (_, row) =>
    Object.values(all)
      .map((cell) => cell(row))
      .join(),
  );
  return proposeFor(
    write("table.csv", [Object.keys(all).join(), ...lines].join("\n")),
    target,
  );
}

describe("features", () => {
  const x = cycle(1, 5, 2);
  const scattered = (row) => 10_000 + ((row * 7919) % 90_001);

  test("row names, ids and constants are left out and named, and measurements that never repeat stay", async () => {
    const { features, comment } = await proposeTable(24, {
      "": scattered,
      "Unnamed: 0": (row) => row % 12,
      ID: scattered,
      customerId: scattered,
      order_no: scattered,
      shuffled: (row) => ((row * 7) % 24) + 1,
      total: cycle(1, 1.0000000000000002, 0.9999999999999999),
      country: () => "SE",
      price: scattered,
      amount_paid: scattered,
      height: (row) => 58 + row,
      week: (row) => row + 1,
      tiny: (row) => (row + 1) * 1e-15,
      member: cycle("Y", ""),
      ticked: cycle(1, "", ""),
    });
    expect(features).toEqual([
      "price",
      "amount_paid",
      "height",
      "week",
      "tiny",
      "member",
      "ticked",
    ]);
    expect(comment).toContain('row names: "column_1", "Unnamed: 0"');
    expect(comment).toContain(
      'an id or a name: "ID", "customerId", "order_no"',
    );
    expect(comment).toContain('constant: "total", "country"');
  });

  test("a table's only other column stays, though it counts the rows", async () => {
    expect((await proposeTable(30, { x: (row) => row + 1 })).features).toEqual([
      "x",
    ]);
  });

  test("an id that rows share is read as a category", async () => {
    const { options, plan } = await proposeTable(60, {
      station_number: cycle(7, 12, 99),
      x,
    });
    expect(options).toEqual({ types: { text: ["station_number"] } });
    expect(plan.features[0]).toEqual({ name: "station_number", type: "text" });
  });

  test("quality flags are left out, and ratings and switches stay", async () => {
    const { features } = await proposeTable(60, {
      temp: noise,
      temp_flag: cycle(0, 1),
      temp_qc: cycle(1, 2, 3),
      temp_Quality_Code: cycle(1, 5),
      temp_ATTRIBUTES: cycle("H", "W"),
      QN_3: cycle(3, 10),
      quality: cycle(3, 4, 5, 6, 7, 8),
      sleep: noise,
      sleep_quality: cycle(1, 2, 3, 4, 5),
      promo_flag: cycle(0, 0, 0, 1),
      Heating: cycle("gas", "oil"),
      HeatingQC: cycle("Ex", "Ex", "Ex", "Gd"),
    });
    expect(features).toEqual([
      "temp",
      "quality",
      "sleep",
      "sleep_quality",
      "promo_flag",
      "Heating",
      "HeatingQC",
    ]);
  });

  test.each([
    [600, ["linear", "boost", "extraTrees", "mlp"]],
    [2500, ["boost", "extraTrees", "mlp"]],
  ])(
    "a category of %i levels stays, with the models %j",
    async (levels, types) => {
      const { features, models } = await proposeTable(3 * levels, {
        town: (row) => `t${row % levels}`,
        x,
      });
      expect(features).toEqual(["town", "x"]);
      expect(models.map(({ type }) => type)).toEqual(types);
    },
  );
});

test.each([
  [100, 5, 0, "boost numLeaves=auto,6; extraTrees"],
  [50_000, 10, 0, "boost; extraTrees; mlp"],
  [50_000, 10, 8, "boost learningRate=0.1 nEstimators=500; extraTrees; mlp"],
  [
    500_000,
    10,
    0,
    "boost learningRate=0.1 nEstimators=500; extraTrees numTrees=50; mlp",
  ],
  [2_000_000, 10, 0, "boost learningRate=0.2 nEstimators=150"],
])(
  "%i rows of %i features and %i classes can afford %s",
  (rows, features, classes, wanted) => {
    const { models, comment } = proposeModels({
      rows,
      features,
      width: features,
      hasManyLevels: false,
      problem: problemOf({ classes: [...Array(classes).keys()] }),
      targetDeviation: 1,
    });
    const spell = ({ type, params, grid }) =>
      [
        type,
        ...Object.entries({ ...params, ...grid }).map((pair) => pair.join("=")),
      ].join(" ");
    expect(models.slice(1).map(spell).join("; ")).toBe(wanted);
    expect(comment).toHaveLength(wanted.includes("extraTrees") ? 0 : 1);
  },
);

describe("times", () => {
  const kinds = ({ derived = [] }) =>
    derived
      .map(({ name }) => name)
      .filter((name) => !/_cos$|^week\d/.test(name));
  const monthly = (row) => new Date(Date.UTC(2010, row, 1)).toISOString();
  const part = (from, to) => (row) => Number(every(DAY)(row).slice(from, to));

  test.each([
    ["days", 400, { date: every(DAY) }, ["year_sin", "weekday", "trend"]],
    ["a month of days", 30, { date: every(DAY) }, ["weekday", "trend"]],
    ["weeks", 100, { date: every(7 * DAY) }, ["year_sin", "trend"]],
    ["months", 60, { date: monthly }, ["year_sin", "trend"]],
    ["years", 40, { date: (row) => monthly(12 * row) }, ["trend"]],
    ["hours from midnight to midnight", 49, { date: every(HOUR) }, ["day_sin"]],
    [
      "dates beside hours",
      72,
      { date: (row) => every(HOUR)(row).slice(0, 10), hr: (row) => row % 24 },
      ["day_sin"],
    ],
    [
      "days beside their year and month",
      400,
      { date: every(DAY), year: part(0, 4), month: part(5, 7) },
      ["year_sin", "weekday"],
    ],
  ])("%s give what they can show", async (_, rows, cells, expected) => {
    expect(kinds(await proposeTable(rows, cells))).toEqual(expected);
  });

  test.each([
    ["seconds", 1_234_000, ":", []],
    ["dots", 1_234_000, ".", []],
    ["whole hours", HOUR, ":", ["Time"]],
  ])(
    "a clock of %s in a column of its own gives the time of day",
    async (_, stepMs, mark, categories) => {
      const time = every(stepMs);
      const { options, features, comment } = await proposeTable(240, {
        Date: (row) => time(row).slice(0, 10),
        Time: (row) => time(row).slice(11, 19).replaceAll(":", mark),
      });
      expect(options).toEqual({});
      expect(features.filter((name) => name !== "trend")).toEqual([
        ...categories,
        "time_of_day",
        "day_sin",
        "day_cos",
      ]);
      expect(comment).not.toContain('"Time"');
    },
  );

  test("text that only looks like a clock, or is not always one, gives no time of day", async () => {
    const { derived } = await proposeTable(60, {
      lap: cycle("1:05", "1:10", "2:30"),
      time: cycle("08:00", "12:00", "evening"),
    });
    expect(derived).toBeUndefined();
  });

  test("of several times, the one when the row happened is used", async () => {
    const { derived } = await proposeTable(30, {
      ship_date: every(2 * DAY),
      order_date: every(DAY),
    });
    expect(derived.map(({ column }) => column)).toEqual([
      "order_date",
      "order_date",
    ]);
  });

  test("years of one station's weather get time folds and no weekday", async () => {
    const proposal = await proposeTable(
      800,
      { station: () => "a", time: every(DAY) },
      "temperature",
    );
    expect(proposal.validation).toMatchObject({
      method: "time",
      column: "time",
    });
    expect(proposal.features).toEqual(["year_sin", "year_cos", "trend"]);
  });

  test("so do months of it, with no trend", async () => {
    const { validation, features } = await proposeTable(
      300,
      { station: () => "a", time: every(DAY) },
      "temperature",
    );
    expect([validation.method, features]).toEqual([
      "time",
      ["year_sin", "year_cos"],
    ]);
  });

  test("stations without positions get no kernel", async () => {
    const empty = () => "";
    const { models } = await proposeTable(60, {
      time: every(HOUR),
      latitude: empty,
      longitude: empty,
    });
    expect(models.map(({ type }) => type)).not.toContain("kernel");
  });
});

describe("targets", () => {
  test.each([
    [[1, 2], 2],
    [[1, -1], 1],
    [["yes", "yes", "Yes", "no"], "yes"],
  ])("%j is a classification of %j", async (labels, positiveLabel) => {
    expect(
      await proposeTable(60, { x: noise, y: cycle(...labels) }),
    ).toMatchObject({
      task: "classification",
      positiveLabel,
    });
  });

  test("a rare class gets fewer folds", async () => {
    const { validation } = await proposeTable(60, {
      x: noise,
      y: (row) => (row < 4 ? 2 : 1),
    });
    expect(validation.folds).toBe(3);
  });

  test.each([
    ["y", ["a", "b", "c"]],
    ["Cover_Type", [1, 2, 5]],
    ["target", [0, 1, 2]],
  ])("%s of %j has many classes", async (target, labels) => {
    const { task, metric, models, plan } = await proposeTable(
      60,
      { x: noise, [target]: cycle(...labels) },
      target,
    );
    expect([task, metric, plan.classes]).toEqual([
      "classification",
      "logLoss",
      labels,
    ]);
    expect(models.map(({ type }) => type)).toEqual([
      "logistic",
      "boost",
      "extraTrees",
    ]);
  });

  test.each([
    ["quality", [3, 4, 5, 6]],
    ["class_size", [20, 25, 30]],
    ["target", [2, 5, 9]],
  ])(
    "%s of %j is a regression, with a way to make it classes",
    async (target, values) => {
      const { task, commentOn } = await proposeTable(
        60,
        { x: noise, [target]: cycle(...values) },
        target,
      );
      expect(task).toBe("regression");
      expect(commentOn("task")).toContain("`task: classification`");
    },
  );

  test("only a rare class gets advice, and only two classes a threshold", async () => {
    const adviceFor = async (y) =>
      (await proposeTable(90, { x: noise, y })).commentOn("metric");
    expect(await adviceFor(cycle("a", "b"))).not.toContain("classWeight");
    expect(await adviceFor((row) => Number(row < 9))).toMatch(
      /classWeight.*threshold/,
    );
    expect(await adviceFor((row) => (row < 6 ? "c" : "ab"[row % 2]))).toMatch(
      /classWeight(?!.*threshold)/,
    );
  });

  test.each([
    [(row) => `c${row % 101}`, "at most 100 classes"],
    [(row) => `c${row % 90}`, "most are too rare to learn"],
  ])("too many labels are refused", async (y, message) => {
    await expect(proposeTable(120, { x: noise, y })).rejects.toThrow(message);
  });
});

describe("init and then run", () => {
  const { env, gridfold, json } = onOneFolder();
  const init = (name, target) =>
    gridfold(
      "init",
      path.join(import.meta.dirname, "fixtures/cases", `${name}.csv`),
      "--target",
      target,
    );

  /** Cuts a proposed search down to what a test looks at, which spares most of its time. */
  function narrow(name, change) {
    const file = path.join(sandbox.root, `${name}.yaml`);
    const config = parse(readFileSync(file, "utf8"));
    write(`${name}.yaml`, stringify({ ...config, ...change(config) }));
  }
  const keepModels = (name, types) =>
    narrow(name, ({ models }) => ({
      models: models.filter(({ type }) => types.includes(type)),
    }));

  test.each([
    ["infinite-ratio", 'emptied 101 values of "ratio"', "y"],
    ["labels-mixed-case", "differ only in letter case", "y"],
    ["airquality-sentinel", '"CO(GT)" (3 rows)', "T"],
  ])("each command says once of %s: %s", async (name, note, target) => {
    const written = await init(name, target);
    keepModels(name, ["linear", "logistic"]);
    for (const { code, stdout, stderr } of [
      written,
      await gridfold("validate", `${name}.yaml`),
      await gridfold("run", `${name}.yaml`),
    ]) {
      expect([code, (stdout + stderr).split(note).length - 1]).toEqual([0, 1]);
    }
  });

  describe("on one server", () => {
    let stack;
    beforeAll(async () => void (stack = await up(env)));
    afterAll(() => stack.stop());

    test.each([
      ["daily-sales", "sales", 1.6, ["linear"]],
      ["useful-category", "y", 2.6, ["linear", "boost"]],
    ])(
      "%s predicts %s with an RMSE under %d by %j",
      async (name, target, most, models) => {
        await init(name, target);
        keepModels(name, models);
        const { winners } = await json("run", `${name}.yaml`);
        const good = winners.filter(({ cv }) => cv.mean < most);
        expect(good.map(({ model }) => model)).toEqual(
          expect.arrayContaining(models),
        );
      },
    );

    test.for([
      ["glass", "Type", 0.65, ["logistic", "boost", "extraTrees"]],
      ["satellite", "Class", 0.88, ["extraTrees"]],
    ] as const)(
      "the public %s predicts six classes of %s with an accuracy over %d by the best of %j",
      async ([name, target, least, models], context) => {
        await gridfold(
          "init",
          outsideData(context, `suite/${name}.csv`),
          "--target",
          target,
        );
        keepModels(name, models);
        narrow(name, ({ validation }) => ({
          validation: { ...validation, folds: 2 },
        }));
        const experiment = await json("run", `${name}.yaml`);
        expect([experiment.metric, experiment.classes.length]).toEqual([
          "logLoss",
          6,
        ]);
        expect(
          Math.max(
            ...experiment.winners.map(({ test: scores }) => scores.accuracy),
          ),
        ).toBeGreaterThan(least);
      },
    );
  });
});

test.each([
  ["row-names-and-id.csv", "wage", "kfold", ["age"]],
  ["dwd-sentinel.txt", "TMK", "time", ["FX", "FM", "RSK"]],
  [
    "nasa-power-sentinel.csv",
    "temperature",
    "time",
    ["DY", "ALLSKY_SFC_SW_DWN"],
  ],
  [
    "gsod-fixed-width.op",
    "TEMP",
    "time",
    ["DEWP", "VISIB", "WDSP", "MXSPD", "MAX", "MIN", "PRCP"],
  ],
  [
    "isd-lite.txt",
    "temperature",
    "time",
    [
      "column_4",
      "column_10",
      "wind_direction",
      "wind_speed",
      "dew_point",
      "day_sin",
      "day_cos",
    ],
  ],
])(
  "%s predicts %s with %s folds from %j",
  async (name, target, method, features) => {
    expect(
      await proposeFor(
        path.join(import.meta.dirname, "fixtures/cases", name),
        target,
      ),
    ).toMatchObject({ validation: { method }, features });
  },
);

test.for([
  ["tabular/housing.csv", "median_house_value", []],
  ["tabular/winequality-red.csv", "alcohol", []],
  [
    "tabular/titanic_train.csv",
    "Survived",
    ["PassengerId", "Name", "Ticket", "Cabin"],
  ],
  ["tabular/nycflights13_weather.csv", "temp", ["year"]],
  ["suite/bank.csv", "deposit", []],
  ["suite/bike.csv", "cnt", ["instant"]],
  ["suite/concrete.csv", "strength", []],
  ["suite/diamond.csv", "Price", []],
  ["suite/glass.csv", "RI", []],
  ["suite/house.csv", "SalePrice", ["Id"]],
  ["suite/insurance.csv", "charges", []],
  ["suite/kin40k.csv.gz", "column_9", []],
  ["suite/pol.csv.gz", "column_27", []],
  ["suite/satellite.csv", "Class", []],
  ["suite/telescope.csv", "Class", []],
  ["barcelona/p3_integrated.csv", "price", ["propertyCode"]],
  [
    "barcelona/opendatabcn-income/2007_Distribucio_territorial_renda_familiar.csv",
    "Població",
    ["Any", "Nom_Barri"],
  ],
  [
    "isd/raw/725300-94846-1983",
    "temperature",
    ["station", "latitude", "longitude", "elevation"],
  ],
  [
    "isd/csv/2023/01003099999.csv",
    "temperature",
    ["station", "latitude", "longitude", "elevation"],
  ],
  ["smhi/ml/temps50k.csv", "air_temperature", ["time", "quality"]],
  [
    "smhi/bda/temperature-readings-small.csv",
    "temperature",
    ["station", "latitude", "longitude", "elevation", "quality"],
  ],
  [
    "smhi/opendata/smhi-opendata_Boras.csv",
    "temperature",
    ["station", "latitude", "longitude", "elevation", "quality"],
  ],
  ["nam/data_tn.tdv", "humidity", ["station", "elevation", "state", "geohash"]],
  ["spark/sample_linear_regression_data.txt", "label", []],
])(
  "of the public %s, to predict %s, only times and %j are left out",
  async ([file, target, leftOut], context) => {
    const local = {
      files: [outsideData(context, file)],
      stations: undefined,
      options: {},
    };
    const { dataset, plan } = await readAndPropose(local, target);
    const used = new Set([target, ...plan.features.map(({ name }) => name)]);
    const unused = dataset.columns.filter(
      ({ name, type }) => type !== "time" && !used.has(name),
    );
    expect(unused.map(({ name }) => name)).toEqual(leftOut);
    const copies = plan.warnings.filter((note) =>
      note.includes("identical row"),
    );
    // Barcelona's district 99 stands for "unknown".
    expect(
      plan.warnings.filter(
        (warning) =>
          !/^(The import emptied|99 in column "Codi_Districte"|Each score is of a seeded sample)/.test(
            warning,
          ),
      ),
    ).toEqual(copies);
    // Of the wines, 240 in 1,599 are copies.
    expect(copies).toHaveLength(Number(file.includes("winequality")));
  },
);

test("a public table of hundreds of columns keeps all that vary, and the lasso", async (context) => {
  const { features, models } = await proposeFor(
    outsideData(context, "spark/sample_libsvm_data.txt"),
    "label",
  );
  expect(features).toHaveLength(418);
  expect(models[0].grid.elasticNetParam).toContain(1);
});
