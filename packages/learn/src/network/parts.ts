export { BOUND, FARTHEST, tableRows } from "./coding.js";
export type { CategoryCoding, NumberCoding } from "./coding.js";
export { LANES, layOut, type Layer, type Slot } from "./layout.js";
export type { NetworkState } from "./state.js";
