import { isUtf8 } from "node:buffer";
import type { Message, Reply } from "./message.js";

/** Even if every byte needs six as JSON, this many fit in the megabyte that a broker takes. */
const KEPT_BYTES = 128 * 1024;

/** What was wrong with a message, where it was, and the message itself for sending again. */
export function deadLetter(message: Message, reason: string): Reply {
  const { bytes, place } = message;
  const kept = bytes?.subarray(0, KEPT_BYTES);
  const letter = {
    reason,
    ...place,
    ...(kept && !isUtf8(kept)
      ? { base64: kept.toString("base64") }
      : { record: kept?.toString() ?? null }),
    ...(kept?.length !== bytes?.length && { truncated: true }),
  };
  return { text: JSON.stringify(letter), to: message };
}
