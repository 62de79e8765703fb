import { existsSync } from "node:fs";
import path from "node:path";
import { chromium, type Browser } from "playwright-core";

/** The headless shell is the same engine without the browser around it, and takes less processor time. */
const NAMES = [
  "chromium-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
];

export const chromiumPath = NAMES.flatMap((name) =>
  (process.env.PATH ?? "")
    .split(path.delimiter)
    .map((folder) => path.join(folder, name)),
).find((file) => existsSync(file));

export function launchChromium(): Promise<Browser> {
  if (!chromiumPath) throw new Error("This needs chromium on PATH.");
  return chromium.launch({
    executablePath: chromiumPath,
    args: ["--disable-gpu", "--disable-quic"],
  });
}
