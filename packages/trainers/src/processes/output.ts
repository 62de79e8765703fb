import { stripVTControlCharacters } from "node:util";

const KEPT = { characters: 2000, lines: 20 };

/** Text from a trainer as it can be stored and shown. A progress bar that redrew its line is left as it ended. */
export function cleanText(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/\r+\n/g, "\n")
    .replace(/^.*\r(?=.)/gm, "")
    .replace(/[^\P{Cc}\n\t]|\p{Surrogate}/gu, "")
    .trimEnd();
}

/** What a trainer prints during one request: the answer that follows the tag, and the end of all else. */
export class Output {
  bytes = 0;
  private tail = "";
  /** The end of standard output, if it may be part of the answer. */
  private held = "";

  constructor(private readonly tag: string) {}

  get log(): string {
    const unanswered = this.held.slice(0, KEPT.characters / 2);
    const lines = cleanText(this.tail + unanswered).split("\n");
    return lines.slice(-KEPT.lines).join("\n").replace(/^\n+/, "");
  }

  addToLog(text: string): void {
    this.bytes += Buffer.byteLength(text);
    this.keep(text);
  }

  /** Takes more of standard output, and returns the answer once its line is whole. */
  findAnswer(text: string): string | undefined {
    this.bytes += Buffer.byteLength(text);
    const { tag } = this;
    if (this.held.startsWith(tag) && !text.includes("\n")) {
      this.held += text;
      return undefined;
    }
    const all = this.held + text;
    let start = all.indexOf(tag);
    if (start < 0) {
      start = Math.max(0, all.length - tag.length);
      while (!tag.startsWith(all.slice(start))) start++;
    }
    const end = all.indexOf("\n", start);
    this.keep(all.slice(0, start));
    this.held = end < 0 ? all.slice(start) : "";
    if (end < 0) return undefined;
    this.keep(all.slice(end + 1));
    return all.slice(start + tag.length, end);
  }

  private keep(text: string): void {
    this.tail = (this.tail + text).slice(-KEPT.characters);
  }
}
