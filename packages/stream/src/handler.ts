import { Refusal } from "@gridfold/spec";
import { BlankLines } from "./blank-lines.js";
import { deadLetter } from "./dead-letter.js";
import type { Decoded, Decoder } from "./decoder.js";
import type { Handler, Message, Reply, Sink } from "./message.js";
import type { Scored, Scorer } from "./scorer.js";
import type { Observation, Summaries } from "./summaries/summaries.js";

interface Stages {
  decoder: Decoder;
  scorer: Scorer | undefined;
  summaries: Summaries;
  output: Sink;
  deadLetters: Sink;
  note: (text: string) => void;
}

function attempt<Result>(work: () => Result): Result | Refusal {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

/** Every message ends as exactly one of two things: a record, or a dead letter. */
export function makeHandler({
  decoder,
  scorer,
  summaries,
  output,
  deadLetters,
  note,
}: Stages): Handler {
  const observe = (
    record: Decoded | Refusal,
    scored: Scored | Refusal | undefined,
  ) => {
    if (record instanceof Refusal) return record;
    if (scored instanceof Refusal) return scored;
    return attempt(() => summaries.observe(record.fields, scored));
  };

  // Without a model nothing is written for a record, so there is nothing to line up.
  const blankLines = new BlankLines(scorer ? note : () => undefined);

  return async (given: Message[]) => {
    let messages = given;
    if (decoder.awaitsHeader) {
      const header = given.find(({ isBlank }) => !isBlank);
      if (!header) return;
      decoder.readHeader(header);
      messages = given.slice(given.indexOf(header) + 1);
    }
    if (!decoder.readsBlankLines) messages = blankLines.skip(messages);
    const records = messages.map((message) =>
      attempt(() => decoder.decode(message)),
    );
    const scores = await scorer?.score(
      records.filter(
        (record): record is Decoded => !(record instanceof Refusal),
      ),
    );

    const replies: Reply[] = [];
    const letters: Reply[] = [];
    const observations: Observation[] = [];
    let next = 0;
    for (const [at, record] of records.entries()) {
      const message = messages[at] as Message;
      const outcome = observe(
        record,
        record instanceof Refusal ? undefined : scores?.[next++],
      );
      if (outcome instanceof Refusal) {
        letters.push(deadLetter(message, outcome.message));
      } else {
        observations.push(outcome);
        if (outcome.scored) {
          replies.push({ text: outcome.scored.json, to: message });
        }
      }
    }
    if (replies.length > 0) await output(replies);
    if (letters.length > 0) await deadLetters(letters);
    // Only now, so that a summary never tells of a record that has not been written.
    summaries.deadLetters += letters.length;
    for (const observation of observations) summaries.add(observation);
  };
}
