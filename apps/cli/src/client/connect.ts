import os from "node:os";
import { baseUrl } from "@gridfold/library/client";
import { readSettings } from "@gridfold/scheduler/process";
import { watchStopSignals } from "../signals.js";
import type { Expected, Stack } from "../stack/stack.js";
import { claimFolder } from "../stack/stack-file.js";
import { Client } from "./client.js";

export function checkUrl(url: string): string {
  return baseUrl(url, "--url");
}

/**
 * Runs `work` against the server at `url`; else against the local stack; else against one that is
 * started for the purpose and stopped afterwards. On DATABASE_URL, which a fleet may share,
 * it has a worker only if `work` `computes`. A signal to stop ends `work` quietly.
 */
export async function withClient(
  url: string | undefined,
  work: (client: Client, signal: AbortSignal) => Promise<void>,
  {
    computes = false,
    expects,
  }: { computes?: boolean; expects?: Expected } = {},
): Promise<void> {
  const settings = readSettings();
  const signal = watchStopSignals();
  let own: Stack | undefined;

  // If the stack belonged to another command that has now ended, this one takes over its folder.
  const locate = async () => {
    if (url !== undefined) return checkUrl(url);
    const running = own ?? (await claimFolder(settings.dataDir));
    if (running) return running.url;
    const { startStack } = await import("../stack/stack.js");
    own = await startStack(
      { ...settings, host: "127.0.0.1" },
      0,
      computes || settings.databaseUrl === undefined
        ? os.availableParallelism()
        : 0,
      { isGuest: true, expects },
    );
    return own.url;
  };

  try {
    await work(new Client({ locate, token: settings.token }, signal), signal);
  } catch (error) {
    if (!signal.aborted) throw error;
    process.exitCode = Number(signal.reason);
  } finally {
    await own?.stop();
  }
}
