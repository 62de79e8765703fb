import { styleText } from "node:util";
import { SeenLogs, splitLog } from "@gridfold/spec";

const LABEL_WIDTH = 11;

/** Users' text must not be able to move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (character) =>
      `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function styled(style: "bold" | "dim" | "yellow", text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors()
    ? styleText(style, text)
    : text;
}

/** Text after a label. On a terminal it is wrapped at spaces, and goes on under its own start. */
export function labelledLines(label: string, text: string): string[] {
  const { isTTY, columns } = process.stdout;
  const room = isTTY
    ? Math.max(20, (columns || 80) - LABEL_WIDTH - 1)
    : Infinity;
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    const last = lines.at(-1);
    if (last === undefined || last.length + word.length >= room) {
      lines.push(word);
    } else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines.map(
    (line, at) => (at === 0 ? `${label}: ` : "").padEnd(LABEL_WIDTH) + line,
  );
}

/** A word of a command that is printed to be pasted into a shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text)
    ? text
    : `'${text.replaceAll("'", "'\\''")}'`;
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** A margin sets them apart, so that no line of a log can pass for one of ours. */
export function logLines(log: string | undefined): string[] {
  if (log === undefined) return [];
  const lines = log
    .split("\n")
    .map((line) => `  | ${printable(line.replaceAll("\t", "    "))}`.trimEnd());
  return ["  The end of its log:", ...lines];
}

/** A message, and below it a trainer's log unless one like it has been seen. */
export function messageLines(
  label: string,
  message: string,
  seen: SeenLogs,
): string[] {
  const { text, log } = splitLog(message);
  return [
    `${label} ${printable(text)}`,
    ...(seen.isNew(message) ? logLines(log) : []),
  ];
}

export function noteLines(warnings: string[], seen = new SeenLogs()): string[] {
  return warnings.flatMap((warning) =>
    messageLines(styled("yellow", "Note:"), warning, seen),
  );
}

/** Blocks of lines, with an empty line between those that have any. */
export function printBlocks(...blocks: string[][]): void {
  const texts = blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"));
  console.log(texts.join("\n\n"));
}
