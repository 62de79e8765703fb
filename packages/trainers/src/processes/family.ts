// A trainer and all that it started. The trainer leads a session of its own, which its children stay in unless they
// ask not to. On Linux those are found too, by their parent or by a variable that they inherit.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

export const MARK_VARIABLE = "GRIDFOLD_TRAINER_MARK";

/** A process may start another while it is being ended. */
const MOST_PASSES = 20;

/** Looking at all of a system's processes takes milliseconds. */
const NEW_CHILD_MS = 3000;

const START_TIME_FIELD = 19;

export interface Family {
  leaders: number[];
  /** The start of the variable's value. */
  mark: string;
}

/** Empty for a process that has ended or is another user's. */
function readOf(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "latin1");
  } catch {
    return "";
  }
}

interface Listed {
  pid: number;
  parent: number;
  session: number;
  mark: string;
}

/** By process id and start time, which together are never reused. */
let listing = { at: -Infinity, processes: new Map<string, Listed>() };

function listProcesses(maxAgeMs: number): Listed[] {
  if (process.platform !== "linux") return [];
  if (performance.now() - listing.at >= maxAgeMs) {
    const processes = new Map<string, Listed>();
    for (const pid of readdirSync("/proc").map(Number).filter(Boolean)) {
      const stat = readOf(pid, "stat");
      // The program's name comes before these, and may hold anything.
      const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
      const [state, parent, , session] = fields;
      if (!state || state === "Z") continue;
      const key = `${pid} ${fields[START_TIME_FIELD]}`;
      // A mark cannot be read while a process is loading its program, so only one that was found is remembered for good.
      const known = listing.processes.get(key)?.mark;
      const mark =
        known || (known === undefined || maxAgeMs === 0 ? markOf(pid) : "");
      processes.set(key, {
        pid,
        parent: Number(parent),
        session: Number(session),
        mark,
      });
    }
    listing = { at: performance.now(), processes };
  }
  return [...listing.processes.values()];
}

function markOf(pid: number): string {
  const [, after = ""] = readOf(pid, "environ").split(`${MARK_VARIABLE}=`, 2);
  return after.split("\0", 1).join();
}

/** None but on Linux. Many trainers may share one look at the system's processes, if it may be `maxAgeMs` old. */
export function membersOf({ leaders, mark }: Family, maxAgeMs = 0): number[] {
  const all = listProcesses(maxAgeMs);
  const members = new Set(
    all
      .filter(
        (each) => leaders.includes(each.session) || each.mark.startsWith(mark),
      )
      .map(({ pid }) => pid),
  );
  // A set's loop also visits what is added during it.
  for (const member of members) {
    for (const { pid, parent } of all) if (parent === member) members.add(pid);
  }
  return [...members];
}

/** Mapped files are left out, since the system can drop those. A new child counts within a few seconds. */
export function bytesInUse(family: Family): number {
  const known = [...family.leaders, ...membersOf(family, NEW_CHILD_MS)];
  return [...new Set(known)].reduce((sum, pid) => {
    const [, kilobytes = 0] =
      /RssAnon:\s*(\d+)/.exec(readOf(pid, "status")) ?? [];
    return sum + 1024 * Number(kilobytes);
  }, 0);
}

function kill(pid: number): void {
  try {
    process.kill(pid, "SIGKILL");
  } catch {
    // It has ended already.
  }
}

export function endFamily(family: Family): void {
  const ended = new Set<number>();
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const left = membersOf(family).filter((pid) => !ended.has(pid));
    if (left.length === 0) break;
    for (const pid of left) {
      kill(pid);
      ended.add(pid);
    }
  }
  for (const leader of family.leaders) {
    if (process.platform !== "win32") kill(-leader);
    else spawnSync("taskkill", ["/pid", `${leader}`, "/t", "/f"]);
  }
}
