/** The same as in the root package.json, which a test checks. */
export const VERSION = "0.1.0";

/**
 * Raise this with any change to a score, or to what a stored task means. Only workers of the
 * deployment's engine take tasks, and results are reused only within one engine.
 */
export const ENGINE = 3;
