import os from "node:os";
import { baseUrl } from "@gridfold/library/client";
import { readSettings } from "@gridfold/scheduler/process";
import { watchStopSignals } from "../signals.js";
import { joinStack } from "../stack/join-stack.js";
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
  let joined: Pick<Stack, "stop"> | undefined;

  // If the stack belonged to another command that has now ended, this one takes over its folder.
  const locate = async () => {
    if (url !== undefined) return checkUrl(url);
    if (own) return own.url;
    const running = await claimFolder(settings.dataDir);
    await joined?.stop();
    joined = undefined;
    if (running) {
      const { trainersFile } = settings;
      if (computes && trainersFile && trainersFile !== running.trainersFile) {
        joined = await joinStack(settings, running, os.availableParallelism());
      }
      return running.url;
    }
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
    await joined?.stop();
    await own?.stop();
  }
}
