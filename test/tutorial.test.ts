// Types the commands of docs/tutorial.md, read from the page itself.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll, expect, test } from "vitest";
import { hasProgram, need } from "./support/needs.js";
import { freePort, GRIDFOLD, ROOT, Sandbox } from "./support/processes.js";

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const page = readFileSync(path.join(ROOT, "docs/tutorial.md"), "utf8");

/** Each block of commands, with the output that the page shows straight after it. */
const steps = [
  ...page.matchAll(/```sh\n([^]*?)```\n(?:\n```(?:text|json)\n([^]*?)```)?/g),
].map(([, commands, shown = ""]) => ({ commands, shown }));

/** A line's words. Its figures, ids and bars may differ between versions and machines. */
function wordsOf(line) {
  return line
    .replace(/(exp|mdl)_[\da-f]+|-?\d[\d.]*(e-?\d+)?|█+/g, "#")
    .replace(/[KM]iB/g, "")
    .replace(/\s+/g, " ")
    .trim();
}

/** A folder like a built clone, in which `npx gridfold` is the command under test. */
function prepareClone() {
  const bin = path.join(sandbox.root, "bin");
  mkdirSync(bin);
  writeFileSync(
    path.join(bin, "npx"),
    '#!/bin/sh\n[ "$1" = gridfold ] || exit 127\nshift\nexec "$NODE" "$GRIDFOLD" "$@"\n',
    { mode: 0o755 },
  );
  const packages = "node_modules";
  symlinkSync(path.join(ROOT, packages), path.join(sandbox.root, packages));
  return {
    PATH: `${bin}${path.delimiter}${process.env.PATH}`,
    NODE: process.execPath,
    GRIDFOLD,
    GRIDFOLD_DATA_DIR: sandbox.folder(),
    no_proxy: "127.0.0.1",
  };
}

test("the tutorial leads from a CSV file to a served model, and shows what is printed", async (context) => {
  need(context, hasProgram("curl"), "needs curl");
  const env = prepareClone();
  const port = await freePort();
  const [install, ...rest] = steps;
  expect(install.commands).toMatch(/^npm run build\b/);

  let modelId = "";
  const printed = [];
  for (const { commands, shown } of rest) {
    const typed = commands
      .replaceAll(":4100", `:${port}`)
      .replace(/mdl_[\da-f]+/g, modelId);
    if (typed === "npx gridfold up\n") {
      const server = `exec ${typed.trim()} --port ${port}`;
      await sandbox.spawn("sh", ["-c", server], env).printed(/Ctrl-C/);
      continue;
    }
    const { code, stdout, stderr } = await sandbox.spawn(
      "sh",
      ["-ec", typed],
      env,
    ).ended;
    expect(code, `${typed}${stderr}`).toBe(0);
    modelId = /^Saved .*(mdl_\w+)/m.exec(stdout)?.[1] ?? modelId;
    printed.push(stdout);
    // The page leaves parts out, and marks where.
    for (const part of shown.split(/\n|\.\.\./)) {
      expect(wordsOf(stdout), typed).toContain(wordsOf(part));
    }
  }

  // The server and the file give the first new day the same answer.
  const { predictions, lower, upper } = JSON.parse(printed.at(-1));
  expect(lower[0]).toBeLessThan(predictions[0]);
  expect(upper[0]).toBeGreaterThan(predictions[0]);
  expect(printed.slice(0, -1).join("")).toContain(
    `${predictions[0]},${lower[0]},${upper[0]}`,
  );
});
