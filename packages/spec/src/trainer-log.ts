// A trainer's fault travels as one text: a sentence, and then the end of its log.

const LOG_HEADING = "\nThe end of its log:\n";

/** The one text in which a trainer's fault is stored and sent. */
export function withLog(fault: string, log: string): string {
  return log ? fault + LOG_HEADING + log : fault;
}

/** For showing a log apart from the sentence before it. */
export function splitLog(message: string): { text: string; log?: string } {
  const at = message.indexOf(LOG_HEADING);
  return at < 0
    ? { text: message }
    : {
        text: message.slice(0, at),
        log: message.slice(at + LOG_HEADING.length),
      };
}

/** Failures are alike if only their numbers differ, such as a fold, a time or the value that was refused. */
export function kindOfFailure(text: string): string {
  return text.replace(/0x[\da-f]+|-?\d+(\.\d+)?(e[+-]?\d+)?/g, "#");
}

/** Tells which logs are worth showing: the first of each kind. */
export class SeenLogs {
  private readonly kinds = new Set<string>();

  /** Whether the message has a log unlike all that it was asked about before. */
  isNew(message: string | null): boolean {
    const { log } = splitLog(message ?? "");
    const { size } = this.kinds;
    return log !== undefined && this.kinds.add(kindOfFailure(log)).size > size;
  }
}
