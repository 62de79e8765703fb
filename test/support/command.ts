import { writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll } from "vitest";
import { Api } from "./api.js";
import { ROOT, Sandbox } from "./processes.js";
import { simulatedCsv } from "./simulated.js";

export const example = (name) => path.join(ROOT, "experiments", `${name}.yaml`);

/** A folder to write configs in and start stacks from, for the tests of one file. */
export function useCommand() {
  const sandbox = new Sandbox();
  afterAll(() => sandbox.close());

  function write(name, content) {
    const file = path.join(sandbox.root, name);
    writeFileSync(
      file,
      typeof content === "string" ? content : JSON.stringify(content),
    );
    return file;
  }

  function configOf(models, rows = 300) {
    write(`rows-${rows}.csv`, simulatedCsv(rows));
    return write("config.json", {
      name: "mine",
      dataset: { files: [`rows-${rows}.*`] },
      target: "y",
      models,
    });
  }

  async function up(env, ...flags) {
    const stack = sandbox.gridfold(["up", "--port", "0", ...flags], env);
    const [, url] = await stack.printed(/running at (\S+)[^]*Ctrl-C/);
    return Object.assign(stack, { url, api: new Api(url) });
  }

  /** Commands on one data folder, which find the stack that runs there. */
  function onOneFolder() {
    const env = { GRIDFOLD_DATA_DIR: sandbox.folder() };
    const gridfold = (...args) => sandbox.gridfold(args, env).ended;
    const json = async (...args) =>
      JSON.parse((await gridfold(...args, "--json")).stdout);
    return { env, gridfold, json };
  }

  return { sandbox, write, configOf, up, onOneFolder };
}
