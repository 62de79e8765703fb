const BAR_WIDTH = 24;
/** In a narrower terminal, the bar makes room for the text beside it. */
const WIDE_COLUMNS = 105;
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
    const columns = process.stderr.columns || 80;
    const width = columns < WIDE_COLUMNS ? BAR_WIDTH / 3 : BAR_WIDTH;
    const bar = "█"
      .repeat(Math.round((percent * width) / 100))
      .padEnd(width, "░");
    const line = `${this.label} ${bar} ${String(percent).padStart(3)}%  ${detail}`;
    process.stderr.write(`\r${line.slice(0, columns - 1)}\x1b[K`);
  }

  close(): void {
    if (this.isTerminal) process.stderr.write("\r\x1b[K");
  }
}
