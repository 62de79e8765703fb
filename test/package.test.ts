// The workspaces are published as the one root package. test/install tries the result.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { VERSION } from "@gridfold/spec";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.js";

const manifestOf = (...folder) =>
  JSON.parse(readFileSync(path.join(ROOT, ...folder, "package.json"), "utf8"));

test("the root package depends on just what its workspaces do, and has the version that the code states", () => {
  const needed = ["apps", "packages"]
    .flatMap((parent) =>
      readdirSync(path.join(ROOT, parent)).map((name) =>
        manifestOf(parent, name),
      ),
    )
    .flatMap(({ dependencies = {} }) => Object.entries(dependencies))
    .filter(([name]) => !name.startsWith("@gridfold/"));
  const { dependencies, version } = manifestOf();
  const { "vega-datasets": _demoData, ...declared } = dependencies;
  expect(new Set(Object.entries(declared).map(String))).toEqual(
    new Set(needed.map(String)),
  );
  expect(version).toBe(VERSION);
});
