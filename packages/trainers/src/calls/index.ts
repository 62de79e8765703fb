// What a compute thread needs.
export { trainersOver } from "./file-trainers.js";
export type { Line } from "./line.js";
