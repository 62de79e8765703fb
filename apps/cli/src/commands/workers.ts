import {
  counted,
  plainDuration,
  type FleetView,
  type WorkerView,
} from "@gridfold/spec";
import { withClient } from "../client/connect.js";
import { tableLines, textColumn } from "../output/table.js";
import { printBlocks, printJson } from "../output/terminal.js";
import { offerBlocks } from "../output/trainers.js";

export function workers({
  url,
  json,
}: {
  url?: string;
  json?: boolean;
}): Promise<void> {
  return withClient(url, async (client) => {
    const fleet = await client.get<FleetView>("/workers");
    if (json) return printJson(fleet);
    const { items, backlog } = fleet;
    const column = (title: string, cellOf: (worker: WorkerView) => string) =>
      textColumn(title, items.map(cellOf));
    const table = tableLines([
      column("Worker", ({ id }) => id),
      column("Version", ({ version }) => version),
      column("Status", ({ status }) => status),
      column(
        "Tasks",
        ({ tasks, concurrency }) => `${tasks.length} of ${concurrency}`,
      ),
      column(
        "Doing",
        ({ reason, tasks }) =>
          reason ?? tasks.map(({ label }) => label).join("; "),
      ),
    ]);
    printBlocks(
      items.length > 0
        ? table
        : ["No worker is running. Start one with `gridfold worker`."],
      ...offerBlocks(items),
      [
        `Waiting: ${counted(backlog.tasks, "task")}. Left to do: about ${plainDuration(backlog.seconds)} on one thread.`,
      ],
    );
  });
}
