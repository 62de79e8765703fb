// A trainer and all that it started. The trainer leads a session of its own, which its children stay in unless they
// ask not to. On Linux those are found too, by their parent or by a variable that they inherit.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

export const MARK_VARIABLE = "GRIDFOLD_TRAINER_MARK";

/** A process may start another while it is being ended. */
const MOST_PASSES = 20;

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

function listProcesses() {
  if (process.platform !== "linux") return [];
  return readdirSync("/proc").flatMap((name) => {
    const pid = Number(name);
    const stat = pid ? readOf(pid, "stat") : "";
    // The program's name comes before these, and may hold anything.
    const [state, parent, , session] = stat
      .slice(stat.lastIndexOf(")") + 2)
      .split(" ");
    return state && state !== "Z"
      ? [{ pid, parent: Number(parent), session: Number(session) }]
      : [];
  });
}

/** None but on Linux. */
export function membersOf({ leaders, mark }: Family): number[] {
  const all = listProcesses();
  const members = new Set(
    all
      .filter(
        ({ pid, session }) =>
          leaders.includes(session) ||
          readOf(pid, "environ").includes(`${MARK_VARIABLE}=${mark}`),
      )
      .map(({ pid }) => pid),
  );
  // A set's loop also visits what is added during it.
  for (const member of members) {
    for (const { pid, parent } of all) if (parent === member) members.add(pid);
  }
  return [...members];
}

/** Mapped files are left out, since the system can drop those. */
export function bytesInUse(family: Family): number {
  return membersOf(family).reduce((sum, pid) => {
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
