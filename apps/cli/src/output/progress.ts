const BAR_WIDTH = 24;
const LEAST_BAR_WIDTH = 6;
const DRAW_MS = 80;
const LINE_MS = 2000;
const QUIET_MS = 30_000;

/** On stderr: a bar that redraws itself on a terminal, and occasional plain lines anywhere else. */
export class ProgressBar {
  private readonly isTerminal =
    process.stderr.isTTY && process.env.TERM !== "dumb";
  private shownAt = -Infinity;
  private shownPercent = 0;
  private width = BAR_WIDTH;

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
    const text = `${String(percent).padStart(3)}%  ${detail}`;
    // The bar makes room for its text. It does not grow again, which would make the line jump.
    const room = columns - this.label.length - text.length - 3;
    this.width = Math.max(LEAST_BAR_WIDTH, Math.min(this.width, room));
    const bar = "█"
      .repeat(Math.round((percent * this.width) / 100))
      .padEnd(this.width, "░");
    const line = `${this.label} ${bar} ${text}`;
    process.stderr.write(`\r${line.slice(0, columns - 1)}\x1b[K`);
  }

  close(): void {
    if (this.isTerminal) process.stderr.write("\r\x1b[K");
  }
}
