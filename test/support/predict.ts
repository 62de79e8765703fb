import { readFileSync } from "node:fs";
import { onTestFinished, vi } from "vitest";
import { predict } from "../../apps/cli/dist/commands/predict.js";

/** `gridfold predict` without the cost of a new process. Gives the output file's text, the progress and the notes. */
export async function predictHere(model, file, flags) {
  const printed = vi
    .spyOn(console, "error")
    .mockImplementation(() => undefined);
  const drawn = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => {
    vi.restoreAllMocks();
    // The command's own would keep the test runner from ending this process.
    for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
      process.removeAllListeners(name);
    }
  });
  await predict(model, [file], { as: "prediction", ...flags });
  return {
    text: flags.output === "-" ? "" : readFileSync(flags.output, "utf8"),
    progress: drawn.mock.calls.join(""),
    notes: printed.mock.calls.join("\n"),
  };
}
