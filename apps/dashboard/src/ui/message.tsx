const SPANS = /("(?:[^"\\]|\\["\\])*"|`[^`\n]+`)/;

interface Props {
  text: string;
  /** Sets the quoted names in bold instead. */
  boldNames?: boolean;
  /** Starts each sentence on a line of its own. */
  byLine?: boolean;
}

/** The API's messages put names in quotes, and pieces of a config in backticks. */
export function Message({ text, boldNames, byLine }: Props) {
  return text.split(SPANS).map((part, index) => {
    if (index % 2 === 0) return byLine ? part.replaceAll(". ", ".\n") : part;
    const inner = part.slice(1, -1);
    if (part.startsWith("`")) return <code key={index}>{inner}</code>;
    return boldNames ? (
      <b key={index}>{inner.replace(/\\(.)/g, "$1")}</b>
    ) : (
      part
    );
  });
}
