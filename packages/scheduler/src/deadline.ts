/** Whether `work` finished within `ms`. It goes on either way; its failure in time is passed on. */
export async function finishesWithin(
  ms: number,
  work: Promise<unknown>,
): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>(
    (resolve) => (timer = setTimeout(resolve, ms, false)),
  );
  try {
    return await Promise.race([work.then(() => true), late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Runs `work` now and then `ms` after each run ends. The returned function stops it. */
export function repeat(
  ms: number | (() => number),
  work: () => Promise<unknown>,
  onError: (error: unknown) => void,
) {
  let stopped = false;
  let timer: NodeJS.Timeout | undefined;
  const run = () => {
    void work()
      .catch((error: unknown) => stopped || onError(error))
      .finally(() => {
        if (!stopped) {
          timer = setTimeout(run, typeof ms === "number" ? ms : ms());
        }
      });
  };
  run();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
