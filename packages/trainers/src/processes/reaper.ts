// The entry point of a process that outlives its worker by a moment. Its input ends however the worker ends, even by
// SIGKILL. It then ends the worker's trainers, and removes their files.
import { rmSync } from "node:fs";
import { createInterface } from "node:readline";
import { endFamily } from "./family.js";

const [mark, ...folders] = process.argv.slice(2);

for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(name, () => undefined);
}

let leaders: number[] = [];
for await (const line of createInterface(process.stdin)) {
  leaders = JSON.parse(line) as number[];
}
if (mark) endFamily({ leaders, mark });
for (const folder of folders) {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
