import { chmodSync } from "node:fs";
import path from "node:path";
import { Api } from "../api.js";
import { Sandbox } from "../processes.js";

/** Runs `gridfold up` of a build on a new data folder, for as long as `work` takes. */
export async function withStack(build, work) {
  const sandbox = new Sandbox();
  try {
    const folder = sandbox.folder();
    for (const each of [sandbox.root, folder]) chmodSync(each, 0o755);
    const command = path.join(build, "apps/cli/bin/gridfold.js");
    const stack = sandbox.spawn(
      process.execPath,
      [command, "up", "--port", "0", "--concurrency", "1"],
      { GRIDFOLD_DATA_DIR: folder },
    );
    const [, url] = await stack.printed(/running at (\S+)[^]*Ctrl-C/);
    await work(new Api(url), folder);
  } finally {
    await sandbox.close();
  }
}
