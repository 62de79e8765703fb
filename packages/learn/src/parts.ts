// What a fitted model is made of, for those who write it in another format.
export type { CategoryEncoding, Encoding } from "./features/encoding.js";
export type { Member, Members } from "./models/ensemble.js";
export type { Fit } from "./models/fit.js";
export { LEAST_CHANCE } from "./problem/sharpen.js";
export type { Coefficients } from "./linear/coefficients.js";
export type { ClassCoefficients } from "./linear/multinomial.js";
export { countBins, UNSEEN_BIN, type Binning } from "./trees/binning.js";
export type { EnsembleState } from "./trees/ensemble.js";
export { addSharesOf } from "./trees/leaf-shares.js";
export { PRIOR_TREES } from "./trees/prior.js";
export {
  goesLeft,
  readNode,
  SET_BYTES,
  setOffset,
  type TreeNode,
} from "./trees/read-node.js";
export type { Tree } from "./trees/tree.js";
export * from "./boost/parts.js";
export * from "./network/parts.js";
