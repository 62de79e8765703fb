// The tests are in python/tests. This gives them a real stack, which they find as a user's code would.
import path from "node:path";
import { limits } from "@gridfold/spec";
import { describe, expect, test } from "vitest";
import { useCommand } from "./support/command.js";
import { need } from "./support/needs.js";
import { ROOT } from "./support/processes.js";
import { needPython, PYTHON } from "./support/python.js";

const MODULES = "pytest hatchling httpx pandas pyarrow sklearn tqdm yaml".split(
  " ",
);
const NOTHING_SELECTED = 5;
const FOLDER = path.join(ROOT, "python");

const { sandbox, write, up } = useCommand();

async function startStack() {
  const env = {
    GRIDFOLD_DATA_DIR: sandbox.folder(),
    GRIDFOLD_TOKEN: "the-token-of-the-python-tests",
  };
  const command = [
    PYTHON,
    "-S",
    path.join(FOLDER, "tests/constant_trainer.py"),
  ];
  const trainers = write("trainers.json", {
    trainers: [{ name: "constant", command }],
  });
  const { url } = await up({ ...env, GRIDFOLD_TRAINERS: trainers });
  return { ...env, GRIDFOLD_URL: url, GRIDFOLD_LIMITS: JSON.stringify(limits) };
}

let stack;

async function runPytest(selection) {
  const env = { ...(await (stack ??= startStack())), OMP_NUM_THREADS: "1" };
  const flags = ["-q", "--color=no", `--basetemp=${sandbox.folder()}`];
  return sandbox.spawn(PYTHON, ["-m", "pytest", ...flags, selection], env, {
    cwd: FOLDER,
  }).ended;
}

describe.each([
  ["the client", "--ignore=tests/trainer"],
  ["the trainer", "tests/trainer"],
])("pytest on %s", (_, selection) => {
  let run;

  test("passes", async (context) => {
    needPython(context, ...MODULES);
    const { code, stdout, stderr } = await (run ??= runPytest(selection));
    // Whoever narrows the run, as with PYTEST_ADDOPTS="-k upload", wants to see what ran.
    const isNarrowed = Boolean(process.env.PYTEST_ADDOPTS);
    if (isNarrowed) console.log(stdout);
    expect(isNarrowed ? [0, NOTHING_SELECTED] : [0], stdout + stderr).toContain(
      code,
    );
  });

  test("skips nothing", async (context) => {
    needPython(context, ...MODULES);
    const { stdout } = await (run ??= runPytest(selection));
    const reasons = stdout.match(/(?<=^SKIPPED ).*/gm) ?? [];
    need(
      context,
      reasons.length === 0,
      `had pytest skip ${reasons.join("; ")}`,
    );
    expect(stdout).not.toMatch(/\d+ skipped/);
  });
});
