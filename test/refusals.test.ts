import { limits } from "@gridfold/spec";
import { beforeAll, expect, test } from "vitest";
import { useStack } from "./support/deployment.js";

const stack = useStack();
const config = {
  name: "n",
  dataset: "small",
  target: "y",
  features: ["x"],
  models: [{ type: "tree" }],
};

beforeAll(async () => {
  await stack.api.upload(
    "x,word,gone,day,y\n1,a,,2020-01-01,2\n2,b,,2020-01-02,4\n3,a,,2020-01-03,5\n4,c,,2020-01-04,9\n5,c,,2020-01-05,9",
    { name: "small" },
  );
});

test.each([
  [{ dataset: "smal" }, "dataset", 'Did you mean "small"?'],
  [{ target: "word", task: "regression" }, "target", '"word" holds text'],
  [{ target: "yy" }, "target", 'Did you mean "y"?'],
  [{ features: ["x", "y"] }, "features[1]", "is the target"],
  [{ features: ["x", "X"] }, "features[1]", "listed twice"],
  [{ features: [] }, "features", "There are none"],
  [
    { features: ["gone"], missing: "drop" },
    "dataset",
    '5 rows because "gone" is missing',
  ],
  [
    { where: [{ column: "x", gt: 9 }] },
    "dataset",
    '5 rows because "x" fails where[0]',
  ],
  [
    { validation: { folds: 5 } },
    "validation.folds",
    "more folds (5) than training rows (4)",
  ],
  [
    { validation: { method: "column", column: "fold" } },
    "validation.column",
    "There is no column",
  ],
  [
    { derived: [{ name: "X", type: "log", column: "y" }] },
    "derived[0].name",
    "is taken",
  ],
  [
    { derived: [{ name: "m", type: "timePart", column: "x", part: "month" }] },
    "derived[0].column",
    "holds numbers",
  ],
  [
    { models: [{ type: "tree", grid: { maxdepth: [1] } }] },
    "models[0].grid.maxdepth",
    'Did you mean "maxDepth"?',
  ],
])(
  "%j is refused with a problem document that names %s",
  async (changes, field, message) => {
    const { status, headers, body } = await stack.api.send(
      "POST",
      "/experiments",
      { ...config, ...changes },
    );
    expect(headers.get("Content-Type")).toContain("application/problem+json");
    expect([status, body]).toEqual([
      400,
      {
        type: "about:blank",
        title: "Bad Request",
        status: 400,
        detail: expect.stringContaining(`${field}: `),
        errors: [{ field, message: expect.stringContaining(message) }],
      },
    ]);
    expect(await stack.deployment.sql("SELECT FROM experiments")).toEqual([]);
  },
);

test.each([
  ["POST", "/experiments", '{"name": ', 400, "not valid JSON"],
  ["POST", "/experiments", undefined, 400, "no body"],
  ["POST", "/experiments", "[]", 400, "not a list"],
  ["POST", "/datasets", "{}", 400, "multipart/form-data"],
  [
    "GET",
    "/experiments?limit=1001",
    undefined,
    400,
    "limit: must be at most 1,000",
  ],
  ["GET", "/experiments?cursor=x", undefined, 400, "cursor: is not"],
  ["GET", "/experiments/nothing", undefined, 404, "no experiment"],
  ["GET", "/experiments/%00", undefined, 404, "NUL"],
  ["GET", "/experiments/%E0", undefined, 400, "decode"],
  ["POST", "/experiments/nothing/cancel", undefined, 404, "no experiment"],
  ["GET", "/datasets/nothing/profile", undefined, 404, "no dataset"],
  ["POST", "/models/nothing/predict", '{"rows": []}', 404, "no model"],
  ["GET", "/nothing", undefined, 404, "no route"],
])("%s %s with %s answers %i", async (method, path, body, status, detail) => {
  expect((await stack.api.send(method, path, body)).body).toMatchObject({
    status,
    detail: expect.stringContaining(detail),
  });
});

test("a body past the limit is refused", async () => {
  const { body } = await stack.api.send(
    "POST",
    "/experiments",
    " ".repeat(limits.bodyBytes + 1),
  );
  expect(body).toMatchObject({
    status: 413,
    detail: "A body may be at most 16 MiB.",
  });
});

test("a linear model refuses more columns than it can solve", async () => {
  const { id } = await stack.api.upload(
    `x,y\n${Array.from({ length: 2100 }, (_, row) => `k${row},${row}`).join("\n")}`,
  );
  const { body } = await stack.api.send("POST", "/experiments/validate", {
    ...config,
    dataset: id,
    models: [{ type: "tree" }, { type: "linear" }],
  });
  expect(body.errors).toEqual([
    {
      field: "models[1]",
      message: expect.stringContaining("make 2,100 columns"),
    },
  ]);
});

test("without features, the suitable columns are used and the others are named", async () => {
  const yaml =
    "name: n\ndataset: small\ntarget: log_y\nderived: [{name: log_y, type: log, column: y}]\nmodels: [{type: tree}]";
  const { body } = await stack.api.send("POST", "/experiments/validate", yaml, {
    "Content-Type": "application/yaml",
  });
  expect(body.features).toEqual(["x", "word"]);
  expect(body.warnings).toEqual([
    expect.stringMatching(
      /"gone" \(empty\), "day" \(a time.*"y" \(tied to the target/,
    ),
    expect.stringContaining("tiny folds"),
  ]);
});
