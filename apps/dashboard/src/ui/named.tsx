const QUOTED = /("(?:[^"\\]|\\["\\])*")/;

/** A sentence from the API, with the names that it quotes set in bold instead. */
export function Named({ text }: { text: string }) {
  return text
    .split(QUOTED)
    .map((part, index) =>
      index % 2 === 0 ? (
        part
      ) : (
        <b key={index}>{part.slice(1, -1).replace(/\\(.)/g, "$1")}</b>
      ),
    );
}
