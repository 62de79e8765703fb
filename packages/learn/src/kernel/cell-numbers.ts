const FIRST_SLOTS = 1024;

/** Numbers distinct (latitude, longitude, clock) triples. A Map would take ten times as long. */
export class CellNumbers {
  /** Three doubles for each cell, in order of first appearance. */
  readonly keys: number[] = [];
  private slots = new Int32Array(FIRST_SLOTS).fill(-1);
  private readonly mixed = new Float64Array(1);
  private readonly mixedBits = new Int32Array(this.mixed.buffer);

  numberOf(latitude: number, longitude: number, clock: number): number {
    const slot = this.slotOf(latitude, longitude, clock);
    if (this.slots[slot] >= 0) return this.slots[slot];
    const cell = this.keys.push(latitude, longitude, clock) / 3 - 1;
    this.slots[slot] = cell;
    if (4 * cell > this.slots.length) this.grow();
    return cell;
  }

  /** The slot that holds this triple, or else the empty one where it belongs. */
  private slotOf(latitude: number, longitude: number, clock: number): number {
    const { keys, slots } = this;
    this.mixed[0] =
      latitude * Math.PI + longitude * Math.E + clock * 1e-6 + 1000;
    const bits = Math.imul(this.mixedBits[0] ^ this.mixedBits[1], 0x9e3779b1);
    const mask = slots.length - 1;
    for (let slot = (bits ^ (bits >>> 15)) & mask; ; slot = (slot + 1) & mask) {
      const at = 3 * slots[slot];
      if (
        at < 0 ||
        (keys[at] === latitude &&
          keys[at + 1] === longitude &&
          keys[at + 2] === clock)
      ) {
        return slot;
      }
    }
  }

  private grow(): void {
    const { keys } = this;
    this.slots = new Int32Array(2 * this.slots.length).fill(-1);
    for (let at = 0; at < keys.length; at += 3) {
      this.slots[this.slotOf(keys[at], keys[at + 1], keys[at + 2])] = at / 3;
    }
  }
}
