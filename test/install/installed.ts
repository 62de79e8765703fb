import { chmodSync, copyFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { ROOT, Sandbox } from "../support/processes.js";
import { hasPython, PYTHON } from "../support/python.js";

/** Outside the checkout, so that nothing can be found in its node_modules by accident. */
export function makeSandbox({ onTestFinished }) {
  const sandbox = new Sandbox();
  chmodSync(sandbox.root, 0o755);
  onTestFinished(() => sandbox.close(), 120_000);
  return Object.assign(sandbox, {
    async succeed(command, args, cwd = sandbox.root, env = {}) {
      const { code, stdout, stderr } = await sandbox.spawn(command, args, env, {
        cwd,
      }).ended;
      expect(code, `${command} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
      return stdout;
    },
  });
}

/** Does what a new user would with the command. */
export async function tryCommand(sandbox, [command, ...first]) {
  const env = { GRIDFOLD_DATA_DIR: sandbox.folder() };
  const gridfold = (...args) =>
    sandbox.succeed(command, [...first, ...args], sandbox.root, env);
  const stack = sandbox.spawn(
    command,
    [...first, "up", "--port", "0", "--demo"],
    env,
  );
  const [, url] = await stack.printed(/running at (\S+)[^]*Ctrl-C/);
  expect(stack.stdout).toMatch(
    /demo-weather.*completed[^]*demo-simulated-stations.*completed/,
  );

  const page = await (await fetch(url)).text();
  const script = /src="(\/assets\/[^"]+\.js)"/.exec(page)[1];
  for (const address of [
    script,
    "/docs/swagger-ui-bundle.js",
    "/openapi.json",
    "/admin/queues",
  ]) {
    expect((await fetch(url + address)).status, address).toBe(200);
  }
  expect((await stack.stop()).code).toBe(0);

  copyFileSync(
    path.join(ROOT, "node_modules/vega-datasets/data/penguins.json"),
    path.join(sandbox.root, "penguins.json"),
  );
  await gridfold("init", "penguins.json", "--target", "Body Mass (g)");
  const { status, winners } = JSON.parse(
    await gridfold("run", "penguins.yaml", "--json"),
  );
  expect([status, winners.length]).toEqual(["completed", 3]);
  await gridfold(
    "models",
    "download",
    winners[2].modelId,
    "--output",
    "penguins.model",
  );
  expect(
    (await gridfold("predict", "penguins.model", "penguins.json"))
      .trimEnd()
      .split("\n"),
  ).toHaveLength(345);
}

export async function tryPackage(sandbox, source) {
  writeFileSync(path.join(sandbox.root, "package.json"), '{"type": "module"}');
  await sandbox.succeed("npm", [
    "install",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    source,
  ]);
  await tryCommand(sandbox, [
    path.join(sandbox.root, "node_modules/.bin/gridfold"),
  ]);

  const example = "node_modules/gridfold/examples/node/train.mjs";
  const trainers = [
    { name: "command", command: [process.execPath, example] },
    ...(hasPython("sklearn", "pandas", "pyarrow")
      ? [
          {
            name: "ridge",
            estimator: "sklearn.linear_model.Ridge",
            python: PYTHON,
          },
        ]
      : []),
  ];
  writeFileSync(
    path.join(sandbox.root, "trainers.json"),
    JSON.stringify({ trainers }),
  );
  await sandbox.succeed(path.join(sandbox.root, "node_modules/.bin/gridfold"), [
    "trainers",
    "check",
    "--file",
    "trainers.json",
  ]);

  writeFileSync(
    path.join(sandbox.root, "use.ts"),
    `import { loadModel } from "gridfold";
     const { target }: { target: string } = (await loadModel("penguins.model")).describe();
     console.log(target);`,
  );
  const types = [
    "--types",
    "node",
    "--typeRoots",
    path.join(ROOT, "node_modules/@types"),
  ];
  await sandbox.succeed(path.join(ROOT, "node_modules/.bin/tsc"), [
    "use.ts",
    "--strict",
    "--module",
    "nodenext",
    ...types,
  ]);
  expect(await sandbox.succeed(process.execPath, ["use.js"])).toBe(
    "Body Mass (g)\n",
  );
}
