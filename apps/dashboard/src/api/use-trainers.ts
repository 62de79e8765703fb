import type { FleetView, ReadyTrainer, TrainerOffer } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { fleet } from "./queries.js";

function offersIn({ items }: FleetView): TrainerOffer[] {
  return items.toReversed().flatMap(({ trainers }) => trainers);
}

/** Each name once, in the newest worker's version, which is the one that a submission takes. */
export function useReadyTrainers(): ReadyTrainer[] | undefined {
  return useQuery({ ...fleet, select: offersIn })
    .data?.filter((offer) => offer.status === "ready")
    .filter(
      ({ name }, at, all) => all.findIndex((each) => each.name === name) === at,
    )
    .sort((a, b) => a.name.localeCompare(b.name));
}

/** For the key of an answer that depends on these trainers: it changes when a worker brings or drops one. */
export function useTrainersKey(names: unknown[]): string {
  const { data = [] } = useQuery({
    ...fleet,
    select: offersIn,
    enabled: names.length > 0,
  });
  const states = data
    .filter(({ name }) => names.includes(name))
    .map(
      (offer) =>
        `${offer.name} ${"version" in offer ? offer.version : offer.status}`,
    );
  return [...new Set(states)].sort().join();
}
