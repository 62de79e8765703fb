import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
} from "node:fs";
import { createServer } from "node:net";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { vi } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const GRIDFOLD = path.join(ROOT, "apps/cli/bin/gridfold.js");

/** Waits until `check` returns something truthy, and returns that. */
export function until(check, timeout = 200_000) {
  return vi.waitUntil(check, { timeout, interval: 25 });
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** Owns a temporary folder and the processes that a test starts, and leaves nothing behind. */
export class Sandbox {
  root = mkdtempSync(path.join(os.tmpdir(), "gridfold-test-"));
  children = [];

  folder(prefix = "folder-") {
    return mkdtempSync(path.join(this.root, prefix));
  }

  spawn(command, args, env = {}, options = {}) {
    // The developer's own settings must not reach the processes under test.
    const inherited = Object.entries(process.env).filter(
      ([key]) => !/^(GRIDFOLD_|DATABASE_URL|REDIS_URL)/.test(key),
    );
    const child = spawn(command, args, {
      env: { ...Object.fromEntries(inherited), ...env },
      cwd: this.root,
      ...options,
    });
    const handle = {
      pid: child.pid,
      stdout: "",
      stderr: "",
      hasEnded: false,
      ended: once(child, "close").then(([code]) => {
        handle.hasEnded = true;
        return { code, stdout: handle.stdout, stderr: handle.stderr };
      }),
      signal: (name) => child.kill(name),
      type: (text) => child.stdin.write(text),
      stop(name = "SIGTERM") {
        child.kill(name);
        child.kill("SIGCONT");
        return handle.ended;
      },
      printed: (pattern) =>
        until(() => {
          const match = pattern.exec(handle.stdout + handle.stderr);
          if (!match && handle.hasEnded) {
            throw new Error(
              `It ended without ${pattern}:\n${handle.stdout}${handle.stderr}`,
            );
          }
          return match;
        }),
    };
    child.stdout
      .setEncoding("utf8")
      .on("data", (text) => (handle.stdout += text));
    child.stderr
      .setEncoding("utf8")
      .on("data", (text) => (handle.stderr += text));
    this.children.push(handle);
    return handle;
  }

  gridfold(args, env = {}) {
    return this.spawn(process.execPath, [GRIDFOLD, ...args], {
      GRIDFOLD_DATA_DIR: this.folder(),
      // Node would read these at every start.
      NODE_EXTRA_CA_CERTS: undefined,
      ...env,
    });
  }

  async stopChildren() {
    for (const child of this.children.toReversed()) await child.stop();
  }

  async close() {
    await this.stopChildren();
    // Under root, a closed data folder only links to its Postgres.
    const clusters = readdirSync(this.root).map((name) =>
      path.join(this.root, name, "postgres"),
    );
    for (const folder of [
      ...clusters.filter((each) => existsSync(each)),
      this.root,
    ]) {
      rmSync(realpathSync(folder), { recursive: true, force: true });
    }
  }
}

export const canListProcesses = existsSync("/proc/self/stat");

/** The compute processes that this one has started and that still run. Linux only. */
export function computeProcessesOf(parent) {
  return readdirSync("/proc")
    .map(Number)
    .filter((pid) => pid && parentOfCompute(pid) === parent);
}

/** Undefined for any other process, and for one that has ended, even if nobody has reaped it. */
export function parentOfCompute(pid) {
  try {
    const read = (name) => readFileSync(`/proc/${pid}/${name}`, "utf8");
    return read("cmdline").includes("compute-process.js")
      ? Number(read("stat").split(") ")[1].split(" ")[1])
      : undefined;
  } catch {
    return undefined;
  }
}
