import type { ExperimentView } from "@gridfold/spec";
import { useAddress } from "../address.js";
import { bestFirst } from "./presentation.js";

/** The winners, best first, and the one that the address names, or else the best. */
export function useWinner(experiment: ExperimentView) {
  const [address, change] = useAddress();
  const winners = bestFirst(experiment);
  const winner =
    winners.find(({ model }) => model === address.get("model")) ?? winners[0];
  return { winners, winner, choose: (model: string) => change({ model }) };
}
