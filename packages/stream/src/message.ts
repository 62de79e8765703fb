import type { IHeaders } from "kafkajs";

/** One record as it arrives. */
export interface Message {
  /** Null for a Kafka tombstone. Only the start of a line that is over the limit is kept. */
  bytes: Buffer | null;
  /** The bytes came as UTF-16, and are now UTF-8 whatever the stream's encoding. */
  isTranscoded?: boolean;
  /** A line of standard input that has nothing but spaces. */
  isBlank?: boolean;
  place:
    { line: number } | { topic: string; partition: number; offset: string };
  key?: Buffer | null | undefined;
  headers?: IHeaders | undefined;
}

/** One line of JSON to write, and the message that it answers. */
export interface Reply {
  text: string;
  to?: Message;
}

/** Resolves only when the replies are safely written. That is also all the back-pressure there is. */
export type Sink = (replies: Reply[]) => Promise<void>;

/** Resolves when everything that the messages lead to is written. */
export type Handler = (messages: Message[]) => Promise<void>;
