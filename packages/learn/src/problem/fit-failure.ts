import { Refusal } from "@gridfold/spec";

/**
 * These parameters give no model on these rows, and would not on another try. It fails one
 * candidate, where any other error fails a task. The message says why, and what to change.
 */
export class FitFailure extends Refusal {}
