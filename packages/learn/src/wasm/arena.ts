import { readFileSync } from "node:fs";
import { Refusal } from "@gridfold/spec";
import type { Address, Loops } from "./loops.js";

const PAGE_BYTES = 65_536;
const ALIGNMENT = 64;
const MOST_BYTES = 2 ** 32 - PAGE_BYTES;

// The one file that this package reads is its own code. The path holds from src/ and dist/.
const compiled = new WebAssembly.Module(
  readFileSync(new URL("../../dist/loops.wasm", import.meta.url)),
);

/** The WebAssembly loops with their memory, which is handed out like a stack. */
export class Arena {
  readonly loops = new WebAssembly.Instance(compiled)
    .exports as unknown as Loops;

  /** Views of the whole memory. Growth replaces them, so keep none across `allocate`. */
  bytes = new Uint8Array(this.loops.memory.buffer);
  doubles = new Float64Array(this.loops.memory.buffer);
  floats = new Float32Array(this.loops.memory.buffer);
  ints = new Int32Array(this.loops.memory.buffer);

  private top = ALIGNMENT;

  /** The bytes are not cleared. */
  allocate(size: number): Address {
    const address = this.top;
    const top = address + Math.ceil(size / ALIGNMENT) * ALIGNMENT;
    if (top > MOST_BYTES) {
      throw new Refusal(
        "This fit needs more than the 4 GiB that one compute thread can address. " +
          "Use fewer rows or features.",
        "too-large",
      );
    }
    if (top > this.bytes.length) {
      const { memory } = this.loops;
      memory.grow(Math.ceil((top - this.bytes.length) / PAGE_BYTES));
      this.bytes = new Uint8Array(memory.buffer);
      this.doubles = new Float64Array(memory.buffer);
      this.floats = new Float32Array(memory.buffer);
      this.ints = new Int32Array(memory.buffer);
    }
    this.top = top;
    return address;
  }

  copyIn(array: ArrayBufferView): Address {
    const address = this.allocate(array.byteLength);
    this.bytes.set(
      new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
      address,
    );
    return address;
  }

  doublesAt(address: Address, count: number): Float64Array {
    return this.doubles.subarray(address / 8, address / 8 + count);
  }

  /** Frees whatever `work` allocates. */
  scope<Result>(work: () => Result): Result {
    const top = this.top;
    try {
      return work();
    } finally {
      this.top = top;
    }
  }
}

let current: Arena | undefined;

/** Runs `work` in this thread's arena, whose pages are reused from one fit to the next. */
export function withArena<Result>(work: (arena: Arena) => Result): Result {
  const arena = (current ??= new Arena());
  return arena.scope(() => work(arena));
}

/** WebAssembly memory cannot shrink, so an idle thread gives it back by dropping it whole. */
export function releaseArena(): void {
  current = undefined;
}
