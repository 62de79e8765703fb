// The tests are in python/tests. This gives them a real stack, which they find as a user's code would.
import path from "node:path";
import { limits } from "@gridfold/spec";
import { expect, test } from "vitest";
import { useCommand } from "./support/command.js";
import { need } from "./support/needs.js";
import { ROOT } from "./support/processes.js";
import { needPython, PYTHON } from "./support/python.js";

const MODULES = "pytest hatchling httpx pandas pyarrow sklearn tqdm yaml".split(
  " ",
);
const FOLDER = path.join(ROOT, "python");

const { sandbox, write, up } = useCommand();

async function runPytest() {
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
  // PYTEST_ADDOPTS narrows the run, as in PYTEST_ADDOPTS="-k upload".
  return sandbox.spawn(
    PYTHON,
    ["-m", "pytest", "-q", "--color=no", `--basetemp=${sandbox.folder()}`],
    {
      ...env,
      GRIDFOLD_URL: url,
      GRIDFOLD_LIMITS: JSON.stringify(limits),
      OMP_NUM_THREADS: "1",
    },
    { cwd: FOLDER },
  ).ended;
}

let run;

test("pytest passes", async (context) => {
  needPython(context, ...MODULES);
  const { code, stdout, stderr } = await (run ??= runPytest());
  if (process.env.PYTEST_ADDOPTS) console.log(stdout);
  expect(code, stdout + stderr).toBe(0);
});

test("pytest skips nothing", async (context) => {
  needPython(context, ...MODULES);
  const { stdout } = await (run ??= runPytest());
  const reasons = stdout.match(/(?<=^SKIPPED ).*/gm) ?? [];
  need(context, reasons.length === 0, `had pytest skip ${reasons.join("; ")}`);
  expect(stdout).not.toMatch(/\d+ skipped/);
});
