import { limits } from "@gridfold/spec";
import { LRUCache } from "lru-cache";

const WINDOW_MS = 60_000;
const MOST_ADDRESSES = 100_000;

interface Failures {
  count: number;
  /** Digests of the different tokens that were tried. */
  guesses: Set<string>;
}

/**
 * Failed attempts by address. Clients may share an address, so one that keeps sending the same
 * stale token is turned away alone. Only guessing shuts out the right token too, as it must.
 */
export class Attempts {
  private readonly failures = new LRUCache<string, Failures>({
    max: MOST_ADDRESSES,
    ttl: WINDOW_MS,
  });

  isGuessing(address: string): boolean {
    return (
      (this.failures.get(address)?.guesses.size ?? 0) >= limits.failedAttempts
    );
  }

  /** Returns whether that was one too many. */
  fail(address: string, guess: string): boolean {
    const failures = this.failures.get(address) ?? {
      count: 0,
      guesses: new Set(),
    };
    if (failures.count === 0) this.failures.set(address, failures);
    failures.guesses.add(guess);
    return ++failures.count > limits.failedAttempts;
  }

  secondsToWait(address: string): number {
    return Math.max(
      1,
      Math.ceil(this.failures.getRemainingTTL(address) / 1000),
    );
  }
}
