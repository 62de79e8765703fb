import type { DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Database } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { useAddress } from "../address.js";
import { experimentById, proposalOf } from "../api/queries.js";
import { useReadyDatasets } from "../datasets/ready-datasets.js";
import { sentConfig } from "../experiment/presentation.js";
import { PageHead } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { configText } from "./config-text.js";
import { Editor } from "./editor.js";

const HEIGHT = 560;

function Clone({ id, datasets }: { id: string; datasets: DatasetView[] }) {
  return (
    <Loaded query={useQuery(experimentById(id))} height={HEIGHT}>
      {(original) => (
        <Editor
          start={configText({
            ...sentConfig(original),
            name: `${original.name} (copy)`,
          })}
          datasets={datasets}
        />
      )}
    </Loaded>
  );
}

/** Once the address names a target, the config starts as the one that `gridfold init` would write. */
function Fresh({
  latest,
  datasets,
}: {
  latest: DatasetView;
  datasets: DatasetView[];
}) {
  const [address, change] = useAddress();
  // Someone's upload must not change the dataset under a draft.
  const [first] = useState(latest);
  const { id, name } =
    [first, ...datasets].find((each) => each.id === address.get("dataset")) ??
    first;
  const target = address.get("target") ?? "";
  const { data, error, isLoading } = useQuery({
    ...proposalOf(id, { target }),
    enabled: target !== "",
  });
  const start = data
    ? configText(data.config, data.comments)
    : configText({ name, dataset: id, target, models: "auto" });
  return (
    <Editor
      start={start}
      datasets={datasets}
      proposer={{
        isLoading,
        error,
        readAsText: data?.readAsText ?? [],
        propose: change,
      }}
    />
  );
}

function NoDataset() {
  return (
    <div className="card">
      <Empty
        icon={Database}
        title="An experiment needs a dataset"
        action={
          <Link className="button primary" href="/datasets">
            Upload a dataset
          </Link>
        }
      />
    </div>
  );
}

export default function EditorPage() {
  const [address] = useAddress();
  const from = address.get("from");
  return (
    <>
      <PageHead title="New experiment">
        Set the models, their parameters and the validation yourself. To have
        them chosen for you, <Link href="/fit">fit a model</Link>.
      </PageHead>
      <Loaded key={from} query={useReadyDatasets()} height={HEIGHT}>
        {(datasets) => {
          if (from) return <Clone id={from} datasets={datasets} />;
          const [latest] = datasets;
          return latest ? <Fresh {...{ latest, datasets }} /> : <NoDataset />;
        }}
      </Loaded>
    </>
  );
}
