import { execFile, spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** A path in the folder bench. */
export function benchPath(...parts: string[]): string {
  return path.join(fileURLToPath(new URL("..", import.meta.url)), ...parts);
}

const INSTEAD = "or name a Python that has the peers in GRIDFOLD_BENCH_PYTHON.";

/** Why a command failed, in its own last words, or nothing if it did not. */
function failureOf(command: string, args: string[]): string | undefined {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    encoding: "utf8",
  });
  if (status === 0) return undefined;
  const output = error?.message ?? `${stdout}${stderr}`;
  return output.trim().split("\n").slice(-6).join("\n");
}

/** The Python of a virtual environment that has the versions of requirements/NAME.txt. */
export function pinnedPython(name: string): string {
  const requirements = benchPath("requirements", `${name}.txt`);
  const home = benchPath(".cache", name);
  const python = path.join(home, "bin", "python");
  // Written last, so an install that was cut short is made again.
  const stamp = path.join(home, "installed.txt");
  const wanted = readFileSync(requirements, "utf8");
  const isMade = existsSync(python) && existsSync(stamp);
  if (isMade && readFileSync(stamp, "utf8") === wanted) return python;

  const isNewEnough = "import sys; sys.exit(sys.version_info < (3, 11))";
  if (failureOf("python3", ["-c", isNewEnough]) !== undefined) {
    throw new Error(
      `The peers need Python 3.11 or later as python3 on the PATH. Install it, ${INSTEAD}`,
    );
  }
  console.error(`Installing the peers in ${home}. This takes a few minutes.`);
  rmSync(home, { recursive: true, force: true });
  const unmade = failureOf("python3", ["-m", "venv", home]);
  if (unmade !== undefined) {
    throw new Error(
      `${unmade}\nPython could not make a virtual environment. On Debian, install python3-venv, ${INSTEAD}`,
    );
  }
  const install = ["-m", "pip", "install", "--quiet", "-r"];
  const uninstalled = failureOf(python, [...install, requirements]);
  if (uninstalled !== undefined) {
    throw new Error(
      `${uninstalled}\npip could not install ${requirements}. Try again, ${INSTEAD}`,
    );
  }
  writeFileSync(stamp, wanted);
  return python;
}

/** A Python that has these modules: the one in GRIDFOLD_BENCH_PYTHON, or else the pinned one. */
export function findPython(...modules: string[]): string {
  const named = process.env.GRIDFOLD_BENCH_PYTHON;
  const python = named || pinnedPython("libraries");
  const failure = failureOf(python, ["-c", `import ${modules.join(", ")}`]);
  if (failure === undefined) return python;
  const remedy = named
    ? "Unset GRIDFOLD_BENCH_PYTHON, and the benchmark installs the peers itself."
    : `Remove ${benchPath(".cache", "libraries")} to install the peers again.`;
  throw new Error(
    `${failure}\n${python} cannot import ${modules.join(", ")}. ${remedy}`,
  );
}

/** Runs a script of bench/peers, whose last line is one JSON value. */
export async function runPeer<Result>(
  python: string,
  script: string,
  args: string[],
): Promise<Result> {
  const { stdout } = await promisify(execFile)(
    python,
    [benchPath("peers", script), ...args],
    { maxBuffer: 2 ** 26 },
  );
  // A peer's own processes may print before it does.
  return JSON.parse(stdout.trimEnd().split("\n").at(-1) ?? "") as Result;
}
