import { findEnsemble, type EnsembleFindings } from "@gridfold/learn";
import type { EnsembleView, ScoredCandidate } from "@gridfold/spec";
import type { Database } from "../database.js";
import type { StoredExperiment } from "../experiments/stored-experiment.js";

type Row = Omit<ScoredCandidate, "model"> & { index: number; entry: number };

export async function readEnsemble(
  db: Database,
  { id, config }: StoredExperiment,
): Promise<EnsembleView | undefined> {
  const entry = findEnsemble(config.models)?.entry;
  if (entry === undefined) return undefined;
  const [made] = await db.$queryRaw<{ id: string; found: EnsembleFindings }[]>`
    SELECT id, findings -> 'ensemble' AS found FROM models
    WHERE experiment_id = ${id} AND entry = ${entry} AND NOT on_all_rows`;
  if (!made) return undefined;
  const { weights, cost, bestMember } = made.found;
  const weightOf = new Map(weights.map(({ index, weight }) => [index, weight]));
  const rows = await db.$queryRaw<Row[]>`
    SELECT index, entry, type, params, mean, std FROM candidates
    WHERE experiment_id = ${id} AND index = ANY(${[...weightOf.keys()]}::int[]) ORDER BY loss, index`;
  const nameOf = (row: Row) => config.models[row.entry]?.name ?? row.type;
  const best = rows.find(({ index }) => index === bestMember.index);
  if (!best) return undefined;
  const members = rows.map((row) => {
    const { index, type, params, mean, std } = row;
    const weight = weightOf.get(index) ?? 0;
    return { model: nameOf(row), type, params, mean, std, weight };
  });
  return {
    modelId: made.id,
    members: members.toSorted((a, b) => b.weight - a.weight),
    cost,
    bestMember: { model: nameOf(best), mean: best.mean, cost: bestMember.cost },
  };
}
