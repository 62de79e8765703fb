import assert from "node:assert";
import { fileURLToPath } from "node:url";
import type { TaskResult } from "@gridfold/scheduler";
import { messageOf, type Table } from "@gridfold/spec";
import { TrainerGone } from "@gridfold/trainers";
import { Channel } from "./channel.js";
import { Child, type Command } from "./child.js";
import type { FromProcess, ToProcess } from "./compute-process.js";
import {
  ExecutorFault,
  resultOf,
  TaskFault,
  type Control,
  type Executor,
  type Reply,
  type Work,
} from "./executor.js";

const IDLE_MS = 15_000;

interface Place {
  child: Child;
  channel: Channel<ToProcess, FromProcess>;
  /** Until the process says so, its death is not the task's doing. */
  isReady: boolean;
  /** The table that the process holds a copy of. */
  table?: WeakRef<Table>;
  /** Set while it waits for a task. */
  idleTimer?: NodeJS.Timeout;
}

export function computeCommand(heapMb: number): Command {
  const entry = new URL("./compute-process.js", import.meta.url);
  return [process.execPath, fileURLToPath(entry), String(heapMb)];
}

function cannotStart(reason: string): ExecutorFault {
  return new ExecutorFault(
    `It cannot start a compute process, and will try again: ${reason}`,
  );
}

/** A child process for each running task. It is kept for the next task, and ended when none comes. */
export class ProcessExecutor implements Executor {
  readonly copiesTables = true;
  private readonly places = new Set<Place>();

  constructor(private readonly command: Command) {}

  async run(work: Work, control: Control): Promise<TaskResult> {
    const { signal } = control;
    signal.throwIfAborted();
    const place = this.takeIdle(work.table) ?? (await this.open());
    const { child } = place;
    const kill = () => void child.kill();
    signal.addEventListener("abort", kill);
    let reply: Reply;
    try {
      reply = await converse(place, work, control);
      signal.throwIfAborted();
    } catch (error) {
      if (
        signal.aborted ||
        error instanceof ExecutorFault ||
        error instanceof TrainerGone
      ) {
        await child.kill();
        throw signal.aborted ? signal.reason : error;
      }
      const end = await child.explainBreak(error);
      throw place.isReady
        ? new TaskFault(`Its process ${end}`)
        : cannotStart(`it ${end}`);
    } finally {
      signal.removeEventListener("abort", kill);
    }
    place.idleTimer = setTimeout(() => void this.end(place), IDLE_MS);
    return resultOf(reply);
  }

  async close(): Promise<void> {
    await Promise.all([...this.places].map((place) => this.end(place)));
  }

  private takeIdle(table: Table): Place | undefined {
    const idle = [...this.places].filter(({ idleTimer }) => idleTimer);
    const place = idle.find((each) => each.table?.deref() === table) ?? idle[0];
    if (place) stopWaiting(place);
    return place;
  }

  private async open(): Promise<Place> {
    const child = await Child.start(this.command).catch((error: unknown) => {
      throw cannotStart(messageOf(error));
    });
    const place: Place = {
      child,
      channel: new Channel(child.pipe),
      isReady: false,
    };
    this.places.add(place);
    void child.ended.then(() => {
      stopWaiting(place);
      this.places.delete(place);
    });
    return place;
  }

  private end(place: Place): Promise<void> {
    stopWaiting(place);
    return place.child.kill();
  }
}

function stopWaiting(place: Place): void {
  clearTimeout(place.idleTimer);
  place.idleTimer = undefined;
}

async function converse(
  place: Place,
  { table, ...work }: Work,
  { signal, onProgress, trainers }: Control,
): Promise<Reply> {
  signal.throwIfAborted();
  const { channel } = place;
  place.isReady ||= "ready" in (await channel.receive());
  const isHeld = place.table?.deref() === table;
  place.table = new WeakRef(table);
  await channel.send({
    ...work,
    table: isHeld ? undefined : table,
    folder: trainers?.folder,
  });
  for (;;) {
    const message = await channel.receive();
    if ("progress" in message) onProgress(message.progress);
    else if ("unable" in message) throw new ExecutorFault(message.unable);
    else if ("call" in message) {
      assert(trainers, "Only a task that was told of trainers calls them");
      await channel.send({ answer: await trainers.call(message.call) });
    } else if (!("ready" in message)) return message;
  }
}
