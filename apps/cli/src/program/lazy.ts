/**
 * An action that loads its module only when it runs, and passes on what commander gives it. The
 * servers take a second to load, and `run` against a running stack needs none of them.
 */
export function lazy<Module, Args extends unknown[]>(
  load: () => Promise<Module>,
  pick: (module: Module) => (...args: Args) => Promise<void>,
) {
  return async (...args: Args) => pick(await load())(...args);
}
