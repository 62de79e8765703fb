// Makes python/.venv for the tests, once. With the argument `ci` it also gets the linters and the libraries that
// trainers use. Gridfold itself needs no Python, so outside CI a failure here only has those tests skipped.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("../python", import.meta.url)));

const PYTHON = ".venv/bin/python";
const STAMP = ".venv/.gridfold-installed";
const IS_SUITABLE =
  "import sys, ensurepip; sys.exit(sys.version_info < (3, 10))";

function attempt(command, args, env = {}) {
  return spawnSync(command, args, {
    env: { ...process.env, ...env },
    encoding: "utf8",
  });
}

/** Shows a step's output only when it fails. */
function step(command, args, env) {
  const { status, stdout, stderr, error } = attempt(command, args, env);
  if (status === 0) return;
  const output = error?.message ?? `${stdout}${stderr}`;
  throw new Error(`${output.trim()}\nThe install into python/.venv failed.`);
}

const isSuitable = (python) =>
  attempt(python, ["-c", IS_SUITABLE]).status === 0;

function makeEnvironment() {
  const python = ["python3", "python"].find(isSuitable);
  if (!python) {
    throw new Error("There is no Python 3.10 or later that can make a venv.");
  }
  step(python, ["-m", "venv", "--clear", ".venv"]);
}

/** uv is several times quicker, but reads none of pip's settings. */
function installWithUv(target) {
  step(PYTHON, ["-m", "pip", "install", "uv"]);
  const index =
    process.env.PIP_INDEX_URL ||
    attempt(PYTHON, [
      "-m",
      "pip",
      "config",
      "get",
      "global.index-url",
    ]).stdout.trim();
  step(".venv/bin/uv", ["pip", "install", "--python", PYTHON, "-e", target], {
    UV_SYSTEM_CERTS: "1",
    ...(index && { UV_DEFAULT_INDEX: index }),
  });
}

function setUp(isFull) {
  const hash = createHash("sha256")
    .update(readFileSync("pyproject.toml"))
    .update(process.cwd())
    .digest("hex");
  const [light, full] = [hash, `${hash} ci`];
  // The interpreter is a link, which leads nowhere once that Python is removed.
  const stamp =
    existsSync(PYTHON) && existsSync(STAMP) && readFileSync(STAMP, "utf8");
  if (stamp === full || (stamp === light && !isFull)) return;

  if (!stamp) makeEnvironment();
  console.error("Installing Python packages for the tests, in python/.venv.");
  if (isFull) installWithUv(".[test,ci]");
  else step(PYTHON, ["-m", "pip", "install", "--no-compile", "-e", ".[test]"]);
  writeFileSync(STAMP, isFull ? full : light);
}

const isFull = process.argv[2] === "ci";
try {
  if (isFull || !process.env.GRIDFOLD_TEST_PYTHON) setUp(isFull);
} catch (error) {
  console.error(error.message);
  if (isFull || process.env.CI) process.exit(1);
  console.error("The tests that need Python will be skipped.");
}
