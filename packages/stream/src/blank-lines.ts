import type { Message } from "./message.js";

/** Drops blank lines, and says so once: the results that follow one are a line ahead of their input. */
export class BlankLines {
  private first: number | undefined;
  private isNoted = false;

  constructor(private readonly note: (text: string) => void) {}

  skip(messages: Message[]): Message[] {
    return messages.filter(({ isBlank, place }) => {
      if (isBlank && "line" in place) this.first ??= place.line;
      if (!isBlank && this.first !== undefined && !this.isNoted) {
        this.isNoted = true;
        this.note(
          `Line ${this.first} is blank. Blank lines give no result, so match results to records by a field, not by their line.`,
        );
      }
      return !isBlank;
    });
  }
}
