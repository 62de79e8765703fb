import { randomUUID } from "node:crypto";
import { createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { access, constants, realpath, rename, stat } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import { codeOf, quote, Refusal } from "@gridfold/spec";
import { watchStopSignals } from "../signals.js";

type Content = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

let stopping: AbortSignal | undefined;

/** Runs `work`, and removes `temporary` afterwards, also when a signal ends the process. */
async function removing<Result>(
  temporary: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const signal = (stopping ??= watchStopSignals());
  const remove = () =>
    rmSync(temporary, { recursive: true, force: true, maxRetries: 3 });
  const stop = () => {
    remove();
    // `process.exit` would wait for DuckDB's threads. Other listeners have their turn first.
    queueMicrotask(() => {
      for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
        process.removeAllListeners(name);
      }
      process.kill(process.pid, Number(signal.reason) - 128);
    });
  };
  signal.addEventListener("abort", stop);
  try {
    return await work();
  } finally {
    signal.removeEventListener("abort", stop);
    remove();
  }
}

export function withScratch<Result>(
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(path.join(os.tmpdir(), "gridfold-predict-"));
  return removing(folder, () => work(folder));
}

/** Refuses at once what could not be written after all the work, or would replace one of `sources`. */
export async function checkOutput(
  output: string,
  sources: string[],
  isBinary: boolean,
): Promise<void> {
  if (output === "-") {
    if (isBinary && process.stdout.isTTY) {
      throw new Refusal(
        "This is not text for a terminal. Name a file with --output.",
      );
    }
    return;
  }
  const existing = await stat(output).catch(() => undefined);
  if (existing?.isDirectory() || output.endsWith(path.sep)) {
    throw Refusal.at(
      "--output",
      `${quote(output)} is a folder. Name a file in it.`,
    );
  }
  for (const source of existing?.isFile() ? sources : []) {
    const other = await stat(source).catch(() => undefined);
    if (other?.ino === existing?.ino && other?.dev === existing?.dev) {
      throw Refusal.at(
        "--output",
        `${quote(output)} is also being read. Choose another name.`,
      );
    }
  }
  await access(existing ? output : path.dirname(output), constants.W_OK).catch(
    () => {
      throw Refusal.at(
        "--output",
        `${quote(output)} cannot be written. Check that its folder exists and is yours.`,
      );
    },
  );
}

/** The file appears whole or not at all, and an earlier one lasts until then. "-" is standard output. */
export async function writeWhole(
  output: string,
  content: Content,
): Promise<void> {
  const existing = await stat(output).catch(() => undefined);
  if (output === "-" || (existing && !existing.isFile())) {
    const written =
      output === "-"
        ? pipeline(content, process.stdout, { end: false })
        : pipeline(content, createWriteStream(output));
    // A reader such as `head` may have had enough.
    return written.catch((error: unknown) =>
      codeOf(error) === "EPIPE" ? undefined : Promise.reject(error),
    );
  }
  const target = existing ? await realpath(output) : output;
  const partial = path.join(
    path.dirname(target),
    `.gridfold-${randomUUID()}.partial`,
  );
  await removing(partial, async () => {
    await pipeline(
      content,
      createWriteStream(partial, {
        flags: "wx",
        flush: true,
        mode: existing?.mode,
      }),
    );
    await rename(partial, target);
  });
}
