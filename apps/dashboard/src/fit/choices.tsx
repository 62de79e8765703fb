import type { AutoView } from "@gridfold/spec";
import { capitalized } from "../format/text.js";
import { Message } from "../ui/message.js";
import { Facts } from "../ui/page.js";

const TITLES = new Map([
  ["features", "Learns from"],
  ["derived", "Added columns"],
  ["metric", "Score"],
  ["validation", "Checked on"],
]);

/** What `models: auto` chose, and why. */
export function Choices({ choices }: Pick<AutoView, "choices">) {
  return (
    <Facts
      facts={choices.map(({ key, text }) => [
        TITLES.get(key) ?? capitalized(key),
        <Message key={key} boldNames text={text} />,
      ])}
    />
  );
}
