import { once } from "node:events";
import os from "node:os";

/** Aborts on the first signal to stop, with the shell's exit code for it as the reason. */
export function watchStopSignals(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(name, () => {
      const code = 128 + os.constants.signals[name];
      // npm passes on a Ctrl-C that we also got, so only a later one means "now".
      if (performance.now() - firstAt > 1000) process.exit(code);
      firstAt = Math.min(firstAt, performance.now());
      controller.abort(code);
    });
  }
  if (process.env.npm_lifecycle_script?.includes("gridfold")) {
    // npm passes a signal only to the shell that it runs us in, which dies and leaves us behind.
    const shell = process.ppid;
    const code = 128 + os.constants.signals.SIGTERM;
    setInterval(
      () => process.ppid === shell || controller.abort(code),
      250,
    ).unref();
  }
  return controller.signal;
}

export async function untilAborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, "abort");
}
