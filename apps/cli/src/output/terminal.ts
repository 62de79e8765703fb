import { styleText } from "node:util";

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

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

export function noteLines(warnings: string[]): string[] {
  return warnings.map(
    (warning) => `${styled("yellow", "Note:")} ${printable(warning)}`,
  );
}

/** Blocks of lines, with an empty line between those that have any. */
export function printBlocks(...blocks: string[][]): void {
  const texts = blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"));
  console.log(texts.join("\n\n"));
}
