import { counted } from "@gridfold/spec";
import { capitalize } from "./part.js";

const MOST_PER_TOPIC = 5;

/** Collects warnings by topic, so that thousands of like files give a few lines, and notes by column. */
export class Warnings {
  private readonly topics = new Map<string, Set<string>>();
  private readonly notes = new Map<string, Set<string>>();

  add(topic: string, message: string): void {
    const messages = this.topics.get(topic) ?? new Set();
    this.topics.set(topic, messages.add(capitalize(message)));
  }

  /** Something that was guessed about a column. With a topic, it is a warning as well. */
  note(column: string, message: string, topic?: string): void {
    const notes = this.notes.get(column) ?? new Set();
    this.notes.set(column, notes.add(capitalize(message)));
    if (topic) this.add(topic, message);
  }

  notesOn(column: string): string[] {
    return [...(this.notes.get(column) ?? [])];
  }

  list(): string[] {
    return [...this.topics.values()].flatMap((messages) => {
      const shown = [...messages].slice(0, MOST_PER_TOPIC);
      const more = messages.size - shown.length;
      return more > 0
        ? [
            ...shown,
            `Not shown: ${counted(more, "more warning")} of that kind.`,
          ]
        : shown;
    });
  }
}
