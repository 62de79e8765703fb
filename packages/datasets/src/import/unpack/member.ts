/** One file of an archive. Its bytes can be read once, and only before the next member's. */
export interface Member {
  name: string;
  bytes: AsyncIterable<Buffer>;
}

const CLUTTER_FOLDER = /^(__MACOSX$|\.(?!\.?$))/;
const CLUTTER_FILE = /^(thumbs\.db|desktop\.ini)$/i;
const DOCUMENT = /^(read_?me|licen[cs]e)(\.(txt|md|rst|pdf|html))?$/i;

/** What operating systems and publishers put beside the data. */
export function isClutter(name: string): boolean {
  const steps = name.split(/[/\\]/);
  const file = steps.at(-1) ?? "";
  return (
    steps.some((step) => CLUTTER_FOLDER.test(step)) ||
    CLUTTER_FILE.test(file) ||
    DOCUMENT.test(file)
  );
}
