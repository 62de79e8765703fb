import type { Notation } from "./notation.js";

export const trueOrFalse: Notation = {
  type: "boolean",
  parse: (text) =>
    `CASE lower(${text}) WHEN 'true' THEN true WHEN 'false' THEN false END`,
};

/** Only for a column that is declared boolean: otherwise these are numbers or categories. */
export const yesOrNo: Notation = {
  type: "boolean",
  parse: (text) => `CASE
    WHEN list_contains(['true', 't', 'yes', 'y', '1'], lower(${text})) THEN true
    WHEN list_contains(['false', 'f', 'no', 'n', '0'], lower(${text})) THEN false
  END`,
};
