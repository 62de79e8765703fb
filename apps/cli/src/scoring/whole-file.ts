import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import {
  access,
  constants,
  open,
  realpath,
  rename,
  stat,
} from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import type { Write } from "@gridfold/api/scoring";
import { codeOf, quote, Refusal } from "@gridfold/spec";
import { watchStopSignals } from "../signals.js";

type Content =
  | Iterable<Uint8Array>
  | AsyncIterable<Uint8Array>
  | ((write: Write) => Promise<void>);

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

async function pour(content: Content, write: Write): Promise<void> {
  if (typeof content === "function") return content(write);
  for await (const piece of content) await write(piece);
}

const print: Write = (piece) =>
  new Promise((resolve, reject) => {
    process.stdout.write(piece, (error) => (error ? reject(error) : resolve()));
  });

async function pourInto(
  content: Content,
  name: string,
  flags: string,
  mode?: number,
): Promise<void> {
  const file = await open(name, flags, mode);
  try {
    await pour(content, (piece) => file.writeFile(piece));
    if ((await file.stat()).isFile()) await file.sync();
  } finally {
    await file.close();
  }
}

/**
 * A file appears whole or not at all, and an earlier one lasts until then. A pipe, or "-" for standard
 * output, gets each piece as it comes. Gives false if its reader, such as `head`, left before the end.
 */
export async function writeWhole(
  output: string,
  content: Content,
): Promise<boolean> {
  const existing = await stat(output).catch(() => undefined);
  if (output === "-" || (existing && !existing.isFile())) {
    const written =
      output === "-" ? pour(content, print) : pourInto(content, output, "w");
    return written.then(
      () => true,
      (error: unknown) =>
        codeOf(error) === "EPIPE" ? false : Promise.reject(error),
    );
  }
  const target = existing ? await realpath(output) : output;
  const partial = path.join(
    path.dirname(target),
    `.gridfold-${randomUUID()}.partial`,
  );
  await removing(partial, async () => {
    await pourInto(content, partial, "wx", existing?.mode);
    await rename(partial, target);
  });
  return true;
}
