import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { need } from "./needs.js";
import { ROOT } from "./processes.js";

/** The interpreter that `npm test` sets up, unless another is named. */
export const PYTHON =
  process.env.GRIDFOLD_TEST_PYTHON ??
  path.join(ROOT, "python/.venv/bin/python");

// The packages are installed without bytecode, so that only what is imported gets compiled. It must then be kept.
delete process.env.PYTHONDONTWRITEBYTECODE;

/** As after activating that interpreter's environment. */
export const PATH_WITH_PYTHON =
  path.dirname(PYTHON) + path.delimiter + process.env.PATH;

const FIND = `import sys, importlib.util as u
sys.exit(not all(map(u.find_spec, sys.argv[1:])))`;

export function hasPython(...modules) {
  return (
    existsSync(PYTHON) &&
    spawnSync(PYTHON, ["-c", FIND, ...modules]).status === 0
  );
}

export function needPython(context, ...modules) {
  need(
    context,
    hasPython(...modules),
    `needs Python with ${modules.join(", ")}`,
  );
}
