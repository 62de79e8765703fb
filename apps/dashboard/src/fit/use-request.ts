import { EFFORTS, taskName, type DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { chosen, useAddress } from "../address.js";
import { planOf } from "../api/queries.js";
import { issuesOf } from "../api/request.js";
import { useSettled } from "../ui/use-settled.js";

export type FitRequest = ReturnType<typeof useRequest>;

/** The config that the address describes, and what the server would make of it. */
export function useRequest(dataset: DatasetView | undefined) {
  const [address] = useAddress();
  const target = address.get("target") ?? "";
  const task = chosen(address.get("task"), taskName.options);
  const effort = chosen(address.get("effort"), EFFORTS) ?? "standard";
  const exclude = address.getAll("exclude");
  const apart = address.get("apart") ?? "";
  const config =
    dataset && target !== ""
      ? {
          name: dataset.name,
          dataset: dataset.id,
          target,
          task,
          exclude: exclude.length > 0 ? exclude : undefined,
          validation: apart === "" ? undefined : { column: apart },
          models: "auto",
          effort,
        }
      : undefined;
  const body = config && JSON.stringify(config);
  const settled = useSettled(body, 150);
  const plan = useQuery(planOf(settled));
  const isCurrent = settled === body && !plan.isPlaceholderData;
  const issues = config && isCurrent && plan.error ? issuesOf(plan.error) : [];
  return {
    target,
    task,
    effort,
    exclude,
    apart,
    config,
    issues,
    /** While another is on its way, the last plan for this target. */
    plan: config && plan.data?.target === target ? plan.data : undefined,
    isChecking: config !== undefined && (!isCurrent || plan.isPending),
  };
}
