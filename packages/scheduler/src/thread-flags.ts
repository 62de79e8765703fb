/**
 * For every thread pool. Piscina first tries to `require` a thread's module, and Node 20 aborts
 * the whole process if the thread is ended in the middle of that, as a cancel or a stop may do.
 * With this flag it uses `import`, which can be interrupted.
 */
export const THREAD_FLAGS = ["--no-experimental-require-module"];
