import { execFile, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** Debian's python3-* packages belong to /usr/bin/python3, which may not be first on PATH. */
export function findPython(module: string): string {
  const choices = [
    process.env.GRIDFOLD_BENCH_PYTHON,
    "python3",
    "/usr/bin/python3",
  ];
  const python = choices.find(
    (each) => each && spawnSync(each, ["-c", `import ${module}`]).status === 0,
  );
  if (python) return python;
  throw new Error(
    `No Python here has ${module}. Install it (on Debian: apt-get install python3-${module}), ` +
      "or name a Python that has it in GRIDFOLD_BENCH_PYTHON.",
  );
}

/** Runs a script of bench/peers, which prints one JSON value. */
export async function runPeer<Result>(
  python: string,
  script: string,
  args: string[],
): Promise<Result> {
  const path = fileURLToPath(new URL(`../peers/${script}`, import.meta.url));
  const { stdout } = await promisify(execFile)(python, [path, ...args]);
  return JSON.parse(stdout) as Result;
}
