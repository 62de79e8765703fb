import { codeOf } from "@gridfold/spec";

/** Whether a process with this id exists on this machine. */
export function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
