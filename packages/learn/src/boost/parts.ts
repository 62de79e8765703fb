export type BoostState = object;
