import { distance } from "fastest-levenshtein";

const LONGEST_QUOTE = 80;
const LONGEST_LIST = 20;

/** A user's text as it goes into a message: quoted, escaped and of bounded length. */
export function quote(text: string): string {
  return JSON.stringify(
    text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text,
  );
}

/** "a, b, c and 5 more". */
export function listSome(
  items: readonly string[],
  most = LONGEST_LIST,
): string {
  const shown = items.slice(0, most).join(", ");
  return items.length > most
    ? `${shown} and ${items.length - most} more`
    : shown;
}

export function quoteAll(texts: readonly string[]): string {
  return listSome(texts.map(quote));
}

/** "1 row", "23,007 rows". */
export function counted(
  count: number,
  noun: string,
  plural = `${noun}s`,
): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? noun : plural}`;
}

/** The known word that was probably meant, if any is close. */
export function nearest(
  word: string,
  known: readonly string[],
): string | undefined {
  const wanted = word.slice(0, LONGEST_QUOTE).toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const option of known) {
    const edits = distance(wanted, option.toLowerCase());
    if (edits < bestDistance && edits < wanted.length) {
      best = option;
      bestDistance = edits;
    }
  }
  return best;
}

/** The sentence that follows "unknown X": the nearest known word, or else the choices. */
export function suggest(word: string, known: readonly string[]): string {
  const match = nearest(word, known);
  return match === undefined
    ? `Choose from ${quoteAll(known)}.`
    : `Did you mean ${quote(match)}?`;
}
