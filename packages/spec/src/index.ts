export * from "./dataset.js";
export * from "./errors.js";
export * from "./import-options.js";
export * from "./limits.js";
export * from "./parse.js";
export * from "./words.js";
