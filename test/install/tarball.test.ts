import path from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/processes.js";
import { makeSandbox, tryPackage } from "./installed.js";

test("the tarball works when it is installed elsewhere", async (context) => {
  const sandbox = makeSandbox(context);
  const [{ filename, files }] = JSON.parse(
    await sandbox.succeed(
      "npm",
      ["pack", "--json", "--pack-destination", sandbox.root],
      ROOT,
    ),
  );
  expect(
    files.filter(
      (file) =>
        // A worker runs an estimator with the Python package's source.
        !/^python\/src\/.*\.py$/.test(file.path) &&
        /(^|\/)(src|tests?|node_modules|\.venv|__pycache__)\//.test(file.path),
    ),
  ).toEqual([]);
  await tryPackage(sandbox, path.join(sandbox.root, filename));
});
