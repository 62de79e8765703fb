/** The exports of assembly/boost, where each is described. */
export interface BoostLoops {}
