import { splitLog } from "@gridfold/spec";
import { Message } from "./message.js";

/** The end of a trainer's log, if the message has one. Its lines keep their shape, and scroll sideways. */
export function Log({ message, isOpen }: { message: string; isOpen: boolean }) {
  const { log } = splitLog(message);
  return (
    log !== undefined && (
      <details className="log" open={isOpen}>
        <summary>The end of its log</summary>
        <pre tabIndex={0} role="group" aria-label="Trainer’s log">
          {log}
        </pre>
      </details>
    )
  );
}

interface Props {
  message: string;
  /** False folds the log away, as for one like another on the page. */
  isOpen?: boolean;
  boldNames?: boolean;
}

/** A message that may end with a trainer's log. */
export function Fault({ message, isOpen = true, boldNames }: Props) {
  return (
    <>
      <Message text={splitLog(message).text} boldNames={boldNames} />
      <Log message={message} isOpen={isOpen} />
    </>
  );
}
