// A fit that diverges costs its own candidate, and nothing else.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { useStack } from "./support/deployment.js";
import { GRIDFOLD } from "./support/processes.js";

const stack = useStack();

const REASON =
  "It failed on fold 1. The fit diverged in epoch 1. Lower learningRate.";
const params = { hiddenLayerSizes: 8, maxEpochs: 8, nNetworks: 1 };
const WILD = {
  name: "wild",
  type: "mlp",
  params: { ...params, learningRate: 1e7 },
};

async function run(models) {
  const rows = Array.from({ length: 200 }, (_, x) => `${x},${3 * x + (x % 7)}`);
  const { id } = await stack.api.upload(`x,y\n${rows.join("\n")}\n`);
  return stack.api.run({ name: "diverging", dataset: id, target: "y", models });
}

test("the experiment completes without the candidates that diverged, and says why, from the cache too", async () => {
  const models = [
    { type: "mlp", params, grid: { learningRate: [1e6, 0.03] } },
    WILD,
  ];
  for (const reused of [0, 3]) {
    const ended = await run(models);
    expect(ended).toMatchObject({
      status: "completed",
      error: null,
      reused: { candidates: reused },
      winners: [{ model: "mlp", params: { learningRate: 0.03 } }],
      leaderboard: [
        { rank: 1, error: null },
        { rank: null, status: "failed", error: REASON },
        { rank: null, status: "failed", error: REASON },
      ],
    });
    expect(
      ended.verdict.warnings.filter(({ code }) => code === "failed-candidates"),
    ).toMatchObject([
      { message: `1 candidate of "mlp" could not be ranked. ${REASON}` },
      {
        message: `1 candidate of "wild" could not be ranked, so it has no winner. ${REASON}`,
      },
    ]);
    if (reused === 0) continue;
    // It is said even when the leaderboard is cut off above them.
    const command = [
      GRIDFOLD,
      "show",
      ended.id,
      "--top",
      "1",
      "--url",
      stack.api.url,
    ];
    const shown = execFileSync(process.execPath, command, { encoding: "utf8" });
    expect(shown.replace(/\s+/g, " ")).toContain(REASON);
  }
});

test("it fails if no other candidate is left", async () => {
  expect(await run([WILD])).toMatchObject({
    status: "failed",
    error: expect.stringContaining(`there is no winner. ${REASON}`),
  });
});
