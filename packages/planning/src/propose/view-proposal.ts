import type { StoredDataset } from "@gridfold/datasets";
import {
  findColumn,
  type ProposalQuery,
  type ProposalView,
} from "@gridfold/spec";
import { findNumberedCategories } from "./ids.js";
import { propose, type Proposal } from "./propose.js";

/** All else is chosen when it is planned, so this needs no look at the rows. */
function proposeAuto(target: string): Proposal {
  return [
    ["target", target, "The column to predict."],
    [
      "models",
      "auto",
      "The task, the features, the validation and the models are chosen from the data.",
    ],
    [
      "effort",
      "standard",
      "How much work is done: quick, standard or best. A higher effort reuses the work of a lower one.",
    ],
  ];
}

/** What `init` would write, as the API answers it. */
export async function viewProposal(
  dataset: StoredDataset,
  { id, name }: { id: string; name: string },
  query: ProposalQuery,
): Promise<ProposalView> {
  const target = findColumn(dataset.columns, query.target, "target").name;
  const keys =
    query.models === "auto"
      ? proposeAuto(target)
      : (await propose(dataset, target)).keys;
  const values = Object.fromEntries(keys.map(([key, value]) => [key, value]));
  return {
    config: { name, dataset: id, ...values } as ProposalView["config"],
    comments: Object.fromEntries(
      keys.flatMap(([key, , comment]) => (comment ? [[key, comment]] : [])),
    ),
    readAsText: await findNumberedCategories(dataset, target, {}),
  };
}
