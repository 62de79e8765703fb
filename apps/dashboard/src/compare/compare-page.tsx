import type { ExperimentView } from "@gridfold/spec";
import { useQueries } from "@tanstack/react-query";
import { Columns3, X } from "lucide-react";
import { useAddress } from "../address.js";
import { experimentById } from "../api/queries.js";
import { isMissing } from "../api/request.js";
import { ExperimentPicker } from "../experiments/picker.js";
import { toggled } from "../ui/controls.js";
import { PageHead } from "../ui/page.js";
import { Empty, Notice, Skeleton } from "../ui/states.js";
import { cautionsFor } from "./differences.js";
import { Results, Settings } from "./tables.js";
import { WinnersChart } from "./winners-chart.js";

function Comparison({ experiments }: { experiments: ExperimentView[] }) {
  const cautions = cautionsFor(experiments);
  const sharesScale =
    new Set(
      experiments.map(({ metric, target }) => JSON.stringify([metric, target])),
    ).size === 1;
  return (
    <>
      <div className="notices">
        {cautions.map(({ title, message }) => (
          <Notice key={title} tone="warning" title={title}>
            {message}
          </Notice>
        ))}
        {cautions.length === 0 && (
          <Notice tone="info">
            {experiments.length > 1
              ? "These use the same rows, folds and metric, so their scores can be compared."
              : "Add another experiment to compare this one with."}
          </Notice>
        )}
      </div>
      <Results experiments={experiments} />
      {experiments.length > 1 && <Settings experiments={experiments} />}
      {sharesScale && <WinnersChart experiments={experiments} />}
    </>
  );
}

export default function ComparePage() {
  const [address, change] = useAddress();
  const ids = [...new Set(address.getAll("id"))];
  const queries = useQueries({ queries: ids.map(experimentById) });
  const experiments = queries.flatMap(({ data, error }) =>
    data && !isMissing(error) ? [data] : [],
  );
  const adder = (
    <ExperimentPicker
      label="Add an experiment"
      layout="hidden"
      blank="Add an experiment…"
      isOffered={({ id }) => !ids.includes(id)}
      onChange={(id) => change({ id: [...ids, id] })}
    />
  );
  return (
    <>
      <PageHead title="Compare" actions={adder} />
      {ids.length === 0 && (
        <div className="card">
          <Empty icon={Columns3} title="Set experiments side by side">
            See their winners, and what differs in their configs. Add them
            above, or tick them in the list of experiments.
          </Empty>
        </div>
      )}
      {ids.map((id, index) => {
        const error = queries[index]?.error;
        const remove = (
          <button
            className="button small"
            onClick={() => change({ id: toggled(ids, id, false) })}
          >
            <X /> Remove
          </button>
        );
        return (
          error &&
          !experiments.some((each) => each.id === id) && (
            <Notice key={id} tone="error" action={remove}>
              {error.message}
            </Notice>
          )
        );
      })}
      {experiments.length > 0 ? (
        <Comparison experiments={experiments} />
      ) : (
        queries.some(({ isPending }) => isPending) && <Skeleton height={360} />
      )}
    </>
  );
}
