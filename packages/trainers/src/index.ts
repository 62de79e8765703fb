export type { Answer, Call, TrainerAccess } from "./calls/call.js";
export { withLine, type Line } from "./calls/line.js";
export { readDefinitions, type Definition } from "./definitions.js";
export { TrainerSet } from "./trainer-set.js";
export { TrainerGone } from "./trainer.js";
