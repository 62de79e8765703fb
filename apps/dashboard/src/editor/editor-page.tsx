import type { DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Database } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { useAddress } from "../address.js";
import { experimentById } from "../api/queries.js";
import { Card, PageHead } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { configText } from "./config-text.js";
import { DataFields, useReadyDatasets } from "./data-fields.js";
import { useDraft } from "./draft.js";
import { SearchFields, ValidationFields } from "./method-fields.js";
import { ModelFields } from "./model-fields.js";
import { startingEntry } from "./starters.js";
import { Submission } from "./submission.js";

const HEIGHT = 560;

function Editor({
  config,
  datasets,
}: {
  config: object;
  datasets: DatasetView[];
}) {
  const [start] = useState(() => configText(config));
  const draft = useDraft(start);
  const reference = draft.at(["dataset"]);
  const dataset = datasets.find(
    ({ id, name }) => reference === id || reference === name,
  );
  const reset = draft.text !== start && (
    <button className="button small" onClick={() => draft.setText(start)}>
      Start again
    </button>
  );
  return (
    <div className="side-by-side editor">
      <fieldset className="stack" disabled={!draft.isYaml} aria-label="Form">
        <DataFields draft={draft} datasets={datasets} dataset={dataset} />
        <ValidationFields draft={draft} dataset={dataset} />
        <SearchFields draft={draft} />
        <ModelFields draft={draft} />
      </fieldset>
      <div className="stack editor-side">
        <Submission draft={draft} />
        <Card
          title="YAML"
          note="The same config. Filters, derived features and forecasts are written here."
          tools={reset}
        >
          <textarea
            aria-label="Config as YAML"
            aria-invalid={!draft.isYaml}
            spellCheck={false}
            autoCapitalize="off"
            value={draft.text}
            onChange={({ target }) => draft.setText(target.value)}
          />
        </Card>
      </div>
    </div>
  );
}

function Clone({ id, datasets }: { id: string; datasets: DatasetView[] }) {
  const original = useQuery(experimentById(id));
  return (
    <Loaded query={original} height={HEIGHT}>
      {/* The config may give the dataset's name, which a later upload can have taken. */}
      {({ config, dataset }) => (
        <Editor
          config={{ ...config, name: `${config.name} (copy)`, dataset }}
          datasets={datasets}
        />
      )}
    </Loaded>
  );
}

function Fresh({
  wanted,
  datasets,
}: {
  wanted: string | null;
  datasets: DatasetView[];
}) {
  const dataset = datasets.find(({ id }) => id === wanted) ?? datasets[0];
  if (!dataset) {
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
  const config = {
    name: dataset.name,
    dataset: dataset.id,
    target: "",
    models: [startingEntry("linear"), startingEntry("boost")],
  };
  return <Editor config={config} datasets={datasets} />;
}

export default function EditorPage() {
  const [address] = useAddress();
  const from = address.get("from");
  const datasets = useReadyDatasets();
  return (
    <>
      <PageHead title="New experiment" />
      <Loaded key={address.toString()} query={datasets} height={HEIGHT}>
        {(found) =>
          from ? (
            <Clone id={from} datasets={found} />
          ) : (
            <Fresh wanted={address.get("dataset")} datasets={found} />
          )
        }
      </Loaded>
    </>
  );
}
