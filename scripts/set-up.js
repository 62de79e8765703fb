// Installs and builds whatever is missing or out of date, so that `npm start`, `npm test` and
// `npm run bench` work on a fresh clone. It runs before anything is installed, so it is plain
// JavaScript with no dependencies.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Shows a step's output only when it fails. */
function step(command, whatFailed) {
  const env = {
    ...process.env,
    TURBO_TELEMETRY_DISABLED: "1",
    CHECKPOINT_DISABLE: "1",
  };
  const { status, stdout, stderr } = spawnSync(command, {
    shell: true,
    env,
    encoding: "utf8",
  });
  if (status !== 0) fail(`${stdout}${stderr}\n${whatFailed}`);
}

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  fail(`Gridfold needs Node 20.19 or later, and this is ${process.version}.`);
}

const STAMP = "node_modules/.gridfold-installed";
const lockHash = () =>
  createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");

if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== lockHash()) {
  console.error(
    "Installing dependencies. The first time, this takes about a minute.",
  );
  // No dependency needs its install script, and Prisma's would download an engine.
  const install = existsSync("node_modules")
    ? "npm install --no-save"
    : "npm ci";
  step(
    `${install} --include=dev --ignore-scripts --no-audit --no-fund`,
    "The install failed.",
  );
  writeFileSync(STAMP, lockHash());
}

if (!existsSync("apps/cli/dist")) console.error("Building.");
step(
  "npm exec --no -- turbo run build --output-logs=errors-only",
  "The build failed.",
);
