/** The exports of assembly/network, where each is described. */
export interface NetworkLoops {}
