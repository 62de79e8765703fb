// The OpenAPI document and the config's JSON Schema, checked by a validator that knows nothing of zod.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { parseYaml } from "@gridfold/spec";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { formOf } from "./support/api.js";
import { useStack } from "./support/deployment.js";
import { ROOT } from "./support/processes.js";

const stack = useStack();
const EXPERIMENTS = path.join(ROOT, "experiments");
const fetchJson = async (path) => (await fetch(stack.api.url + path)).json();
const newValidator = () =>
  new Ajv2020({
    strict: false,
    validateFormats: false,
    inlineRefs: false,
    code: { optimize: false },
  });

test("every JSON operation answers what the document says", async () => {
  const document = await fetchJson("/openapi.json");
  // Each component is compiled once, however many operations refer to it.
  const validator = newValidator().addSchema(
    { components: document.components },
    "api",
  );
  const inDocument = (schema = {}) =>
    JSON.parse(
      JSON.stringify(schema).replaceAll('"$ref":"#/', '"$ref":"api#/'),
    );
  const conforms = (schema, value) =>
    validator.validate(inDocument(schema), value) || validator.errorsText();
  const untried = new Map(
    Object.entries(document.paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => [
        operation.operationId,
        { path, method, ...operation },
      ]),
    ),
  );
  const operations = new Map(untried);

  async function call(name, id = "", body?, query = "") {
    const { path, method, responses, requestBody } = operations.get(name);
    untried.delete(name);
    const answer = await stack.api.send(
      method.toUpperCase(),
      path.replace("/api/v1", "").replace("{id}", id) + query,
      body,
    );
    const { content = {} } = responses[answer.status] ?? responses.default;
    const promised =
      content[answer.headers.get("Content-Type")?.split(";")[0]]?.schema;
    const wanted =
      answer.status < 300 && requestBody?.content["application/json"]?.schema;
    expect(
      [
        answer.status === 204 || conforms(promised, answer.body),
        !wanted || conforms(wanted, body),
      ],
      name,
    ).toEqual([true, true]);
    expect(promised || answer.status === 204, name).toBeTruthy();
    return answer.body;
  }

  const [readings, stations] = ["readings", "stations"].map((name) =>
    readFileSync(path.join(EXPERIMENTS, `data/simulated-${name}.csv`)),
  );
  const { id: dataset } = await call(
    "uploadDataset",
    "",
    formOf(readings, {}, stations),
  );
  const config = {
    name: "n",
    dataset,
    target: "temperature",
    derived: [
      { name: "day", type: "timePart", column: "time", part: "dayOfYear" },
    ],
    models: [
      { type: "kernel" },
      { type: "linear" },
      { type: "gbt", grid: { maxIter: [1, 2, 3], maxDepth: [1, 2] } },
    ],
  };
  await call("validateExperiment", "", config);
  for (const query of ["", "&models=auto"]) {
    const asked = `?target=temperature${query}`;
    const proposal = await call("proposeConfig", dataset, undefined, asked);
    const plan = await call("validateExperiment", "", proposal.config);
    expect([plan.target, plan.auto?.effort]).toEqual([
      "temperature",
      query ? "standard" : undefined,
    ]);
  }
  const { id } = await call("submitExperiment", "", config);
  const { winners } = await stack.api.finish(id);
  const place = { latitude: 58, longitude: 15 };
  await call("requestForecasts", id, { ...place, date: "2030-01-01" });
  await call("queryDataset", dataset, { aggregates: [{ op: "count" }] });
  await call("predict", winners[0].modelId, {
    rows: [{ ...place, time: "2030-01-01" }],
  });
  for (const [name, { method, path, responses }] of operations) {
    if (
      method !== "get" ||
      name === "proposeConfig" ||
      !responses[200].content["application/json"]?.schema
    ) {
      continue;
    }
    const ids = path.includes("/models/")
      ? winners.map(({ modelId }) => modelId)
      : [path.includes("/datasets") ? dataset : id];
    for (const each of ids) await call(name, each);
  }
  await call("cancelExperiment", (await call("widenExperiment", id)).id);
  expect((await call("retryExperiment", id)).status).toBe(409);
  expect((await call("deleteDataset", dataset)).status).toBe(409);
  await call("deleteExperiment", id);

  const streamsAndFiles = [...untried.values()].map(({ path }) =>
    path.split("/").at(-1),
  );
  expect(streamsAndFiles.sort()).toEqual([
    "events",
    "export",
    "file",
    "onnx",
    "predictions",
  ]);
});

test("the config's schema accepts every example, and catches mistakes", async () => {
  const isValid = newValidator().compile(
    await fetchJson("/config.schema.json"),
  );
  const examples = readdirSync(EXPERIMENTS).filter((name) =>
    name.endsWith(".yaml"),
  );
  expect(examples.length).toBeGreaterThan(5);
  for (const name of examples) {
    expect(
      isValid(parseYaml(readFileSync(path.join(EXPERIMENTS, name)), name)) ||
        isValid.errors,
      name,
    ).toBe(true);
  }
  const config = {
    name: "n",
    dataset: "d",
    target: "y",
    models: [{ type: "tree" }],
  };
  const mistakes = [
    { model: [] },
    { target: undefined },
    { validation: { folds: 1 } },
    { models: [{ type: "tree", grid: { maxDepth: [99] } }] },
    { models: [{ type: "tree", params: { numTrees: 5 } }] },
    { models: [{ type: "forest", params: { featureSubsetStrategy: "half" } }] },
  ];
  expect(
    [config, ...mistakes].map((change) => isValid({ ...config, ...change })),
  ).toEqual([true, ...mistakes.map(() => false)]);
});
