// Both start from the last commit, and build everything.
import { cpSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT } from "../support/processes.js";
import { makeSandbox, tryCommand, tryPackage } from "./installed.js";

test("a git URL works when it is installed elsewhere", async (context) => {
  const sandbox = makeSandbox(context);
  await tryPackage(sandbox, `git+${pathToFileURL(ROOT).href}`);
  expect(
    existsSync(path.join(sandbox.root, "node_modules/typescript/bin/tsc")),
  ).toBe(false);
});

test("the Dockerfile's steps, replayed in empty folders, give a working command", async (context) => {
  const sandbox = makeSandbox(context);
  const buildContext = path.join(sandbox.root, "context");
  await sandbox.succeed("git", ["clone", "--quiet", ROOT, buildContext]);
  const stages = [];
  let entryPoint;
  for (const line of readFileSync(
    path.join(buildContext, "docker/Dockerfile"),
    "utf8",
  ).split("\n")) {
    const [instruction, ...words] = line.split(" ");
    const folder = stages.at(-1);
    if (instruction === "FROM") {
      stages.push(path.join(sandbox.root, `stage-${stages.length}`));
      mkdirSync(stages.at(-1));
    } else if (instruction === "COPY") {
      const [from, to] = words.slice(-2);
      const source =
        words[0] === "--from=build"
          ? from.replace("/app", stages[0])
          : path.join(buildContext, from);
      const target = path.join(
        folder,
        to,
        to.endsWith("/") ? path.basename(from) : "",
      );
      cpSync(source, target, {
        recursive: true,
        verbatimSymlinks: true,
        filter: (file) => !file.endsWith("/.git"),
      });
    } else if (instruction === "RUN" && words[0] === "npm") {
      // The one other step makes /data, for a user that only the image has.
      await sandbox.succeed("sh", ["-c", words.join(" ")], folder);
    } else if (instruction === "ENTRYPOINT") {
      const [node, script] = JSON.parse(words.join(" "));
      entryPoint = [node, path.join(folder, script)];
    }
  }
  expect(existsSync(path.join(stages[1], "node_modules/vitest"))).toBe(false);
  await tryCommand(sandbox, entryPoint);
});
