const BAR_WIDTH = 24;
const DRAW_MS = 80;
const LINE_MS = 2000;
const QUIET_MS = 30_000;

/** On stderr: a bar that redraws itself on a terminal, and occasional plain lines anywhere else. */
export class ProgressBar {
  private readonly isTerminal =
    process.stderr.isTTY && process.env.TERM !== "dumb";
  private shownAt = -Infinity;
  private shownPercent = 0;

  constructor(private readonly label: string) {}

  update(fraction: number, detail: string): void {
    // Estimates move both ways, but a bar that goes back looks broken.
    const percent = Math.max(
      this.shownPercent,
      Math.min(100, Math.floor(100 * fraction)),
    );
    const plainMs = percent > this.shownPercent ? LINE_MS : QUIET_MS;
    if (
      performance.now() - this.shownAt <
      (this.isTerminal ? DRAW_MS : plainMs)
    ) {
      return;
    }
    this.shownAt = performance.now();
    this.shownPercent = percent;
    if (!this.isTerminal) {
      process.stderr.write(`${this.label}: ${percent}%, ${detail}\n`);
      return;
    }
    const bar = "█"
      .repeat(Math.round((percent * BAR_WIDTH) / 100))
      .padEnd(BAR_WIDTH, "░");
    const line = `${this.label} ${bar} ${String(percent).padStart(3)}%  ${detail}`;
    process.stderr.write(
      `\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`,
    );
  }

  close(): void {
    if (this.isTerminal) process.stderr.write("\r\x1b[K");
  }
}
