/**
 * The ways in which some publishers write numbers, each as regular expressions and their
 * replacements. They are named here, so that a model can remember one and no file brings its own.
 */
export const SPELLINGS = {
  /** -1 is too little rain or sunshine to measure. */
  "trace as -1": [[String.raw`^ *-1(\.0)?$`, "0"]],
  /** A number stands if it is suspect (s), variable (V) or an extreme (*). T is a trace. */
  "trace as T": [
    [String.raw`^ *(T|[-+]?[\d.]+)[sV*]+ *$`, "$1"],
    ["^ *T *$", "0"],
  ],
  /** A pressure of 010.2 is 1010.2. */
  "no thousands": [
    [String.raw`^ *0*(\d(\.\d)?)$`, "100$1"],
    [String.raw`^ *0?(\d\d(\.\d)?)$`, "10$1"],
  ],
} as const;

export type Spelling = keyof typeof SPELLINGS;

/** Gives the function that turns text in this spelling into a plain number's. */
export function respeller(spelling: Spelling): (text: string) => string {
  const steps = SPELLINGS[spelling].map(
    ([pattern, to]) => [new RegExp(pattern), to] as const,
  );
  return (text) =>
    steps.reduce((now, [pattern, to]) => now.replace(pattern, to), text);
}
