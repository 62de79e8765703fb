import { readFileSync } from "node:fs";

function readProc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    // The process has ended, or this is not Linux.
    return "";
  }
}

/** Resident bytes of a process and its descendants. Shared pages count once for each. */
function residentBytes(pid: number): number {
  const own =
    Number(/VmRSS:\s+(\d+)/.exec(readProc(pid, "status"))?.[1] ?? 0) * 1024;
  const children = readProc(pid, `task/${pid}/children`)
    .split(" ")
    .filter(Boolean);
  return children.reduce(
    (sum, child) => sum + residentBytes(Number(child)),
    own,
  );
}

/** Samples until the returned function is called, which gives the peak: 0 where it cannot tell. */
export function watchMemory(pids: number[]): () => number {
  let peak = 0;
  const timer = setInterval(() => {
    peak = Math.max(
      peak,
      pids.reduce((sum, pid) => sum + residentBytes(pid), 0),
    );
  }, 100);
  return () => {
    clearInterval(timer);
    return peak;
  };
}
