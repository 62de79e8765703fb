/** A byte offset into the arena. */
export type Address = number;
