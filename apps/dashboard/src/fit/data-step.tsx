import { counted, type DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Link } from "wouter";
import { pathOf, previewOf } from "../api/queries.js";
import { Retry } from "../datasets/reading-options.js";
import {
  datasetOptions,
  useReadyDatasets,
} from "../datasets/ready-datasets.js";
import { ResultTable } from "../datasets/result-table.js";
import { namesOf } from "../datasets/use-upload.js";
import { formatPercent } from "../format/quantities.js";
import { Select } from "../ui/controls.js";
import { DropZone } from "../ui/drop-zone.js";
import { Loaded, Notice, Notices } from "../ui/states.js";
import { Meter } from "../ui/status.js";
import { Step } from "./step.js";
import type { Source } from "./use-source.js";

const PREVIEW_ROWS = 4;

function Chooser({ source }: { source: Source }) {
  const datasets = useReadyDatasets().data ?? [];
  return (
    <>
      <DropZone
        isLarge
        title="Drop a file here"
        note="CSV, xlsx, JSON or Parquet, with a row for each example and a column for each fact about it."
        onFiles={(files) => {
          source.choose(null);
          source.send({ files, options: "" });
        }}
      />
      {datasets.length > 0 && (
        <Select
          label="Or use a dataset from before"
          blank="Choose one…"
          value=""
          options={datasetOptions(datasets)}
          onChange={source.choose}
        />
      )}
    </>
  );
}

function Reading({ source: { upload, importing, sent } }: { source: Source }) {
  const isSending = upload.sending.isPending && upload.fraction < 1;
  const fraction = isSending
    ? upload.fraction
    : (importing?.progress?.fraction ?? 1);
  const name = sent ? namesOf(sent) : (importing?.name ?? "the dataset");
  return (
    <div className="stack close" aria-busy>
      <div className="row spread">
        <span role="status">
          {isSending
            ? `Sending ${name}: ${formatPercent(fraction)}`
            : `Reading ${name}…`}
        </span>
        {isSending && (
          <button className="button small" onClick={upload.stop}>
            Stop
          </button>
        )}
      </div>
      <Meter label="Upload" fraction={fraction} />
    </div>
  );
}

function Chosen({ source, dataset }: { source: Source; dataset: DatasetView }) {
  const { id, name, rows, columns, warnings } = dataset;
  const preview = useQuery(previewOf(id, PREVIEW_ROWS));
  return (
    <>
      <div className="row spread">
        <p>
          <Link className="title-link" href={pathOf("datasets", id)}>
            {name}
          </Link>{" "}
          <span className="muted">
            has {counted(rows ?? 0, "row")} and{" "}
            {counted(columns.length, "column")}.
          </span>
        </p>
        <button className="button small" onClick={() => source.choose(null)}>
          Use other data
        </button>
      </div>
      <Loaded query={preview} height={164}>
        {(result) => (
          <div className="framed">
            <ResultTable label="First rows" result={result} />
          </div>
        )}
      </Loaded>
      {warnings.length > 0 && (
        <details>
          <summary>
            {counted(warnings.length, "note")} on how it was read
          </summary>
          <div className="notices">
            <Notices tone="info" messages={warnings} />
          </div>
        </details>
      )}
    </>
  );
}

function Body({ source }: { source: Source }) {
  const { dataset, error, sent, isChosen } = source;
  if (dataset) return <Chosen source={source} dataset={dataset} />;
  if (isChosen && !error) return <Reading source={source} />;
  return (
    <>
      {error && (
        <Notice
          tone="error"
          title={`${sent ? namesOf(sent) : "The dataset"} could not be read`}
        >
          {error}
        </Notice>
      )}
      {sent && error && (
        <Retry sent={sent} refusal={error} onRetry={source.send} />
      )}
      <Chooser source={source} />
    </>
  );
}

export function DataStep({ source }: { source: Source }) {
  return (
    <Step
      number={1}
      title="Your data"
      note="A table of examples for which you already know the answer."
      isDone={source.dataset !== undefined}
    >
      <Body source={source} />
    </Step>
  );
}
