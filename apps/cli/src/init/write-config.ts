import type { Proposal } from "@gridfold/planning";
import { Document, isMap, isScalar, isSeq, visit } from "yaml";
import { printable } from "../output/terminal.js";

const SCHEMA_URL = "http://127.0.0.1:4100/config.schema.json";
const WIDTH = 100;

/** A comment may quote a column's name, which must not be able to end it. */
function asComment(text: string): string {
  const lines = text
    .split("\n")
    .flatMap((line) => printable(line).match(/\S.{0,94}(?=\s|$)|\S+/g) ?? []);
  return lines.map((line) => ` ${line}`).join("\n");
}

export function configText(proposal: Proposal): string {
  const document = new Document(
    Object.fromEntries(proposal.map(([key, value]) => [key, value])),
    {
      aliasDuplicateObjects: false,
    },
  );
  document.commentBefore = ` yaml-language-server: $schema=${SCHEMA_URL}`;
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
    Map(_, map, parents) {
      // An item of a list that has only plain values fits on one line.
      map.flow =
        isSeq(parents.at(-1)) &&
        map.items.every(({ value }) => isScalar(value));
    },
  });
  const pairs = isMap(document.contents) ? document.contents.items : [];
  pairs.forEach(({ key }, index) => {
    const comment = proposal[index]?.[2];
    if (comment && isScalar(key)) {
      Object.assign(key, {
        commentBefore: asComment(comment),
        spaceBefore: index > 0,
      });
    }
  });
  return document.toString({ lineWidth: WIDTH, flowCollectionPadding: false });
}
