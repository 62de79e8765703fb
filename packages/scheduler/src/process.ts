// What a command needs before it knows whether it will touch Postgres. It loads quickly.
export { finishesWithin, repeat } from "./deadline.js";
export { isAlive } from "./is-alive.js";
export { readSettings, type Settings } from "./settings.js";
export { THREAD_FLAGS } from "./thread-flags.js";
