import { counted, listSome, type ModelView } from "@gridfold/spec";
import { skipToken, useQuery } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { useState } from "react";
import { addressOf, type Settings } from "../../address.js";
import { pathOf } from "../../api/queries.js";
import { send } from "../../api/request.js";
import { saveFile } from "../../api/save-file.js";
import { Retry } from "../../datasets/reading-options.js";
import { formOf, namesOf, type Sent } from "../../datasets/use-upload.js";
import { formatPercent } from "../../format/quantities.js";
import { Check } from "../../ui/controls.js";
import { DropZone } from "../../ui/drop-zone.js";
import { Card } from "../../ui/page.js";
import { Notice, Notices } from "../../ui/states.js";
import { useCoverage } from "./coverage.js";

async function score(
  modelId: string,
  sent: Sent,
  settings: Settings,
  signal: AbortSignal,
) {
  const response = await send(
    addressOf(pathOf("models", modelId, "predictions"), settings),
    { method: "POST", body: formOf(sent), signal },
  );
  const stem = sent.files[0]?.name.replace(/(?<=.)(\.\w{1,8})+$/, "");
  return {
    name: `${stem}-predictions.csv`,
    rows: Number(response.headers.get("Gridfold-Rows")),
    notes: JSON.parse(
      response.headers.get("Gridfold-Notes") ?? "[]",
    ) as string[],
    content: await response.blob(),
  };
}

function Scored(scored: Awaited<ReturnType<typeof score>>) {
  const { name, rows, notes, content } = scored;
  return (
    <>
      <div className="row">
        <button
          className="button primary"
          onClick={() => saveFile(content, name)}
        >
          <Download /> Download the predictions
        </button>
        <span role="status">
          {name} has {counted(rows, "row")}.
        </span>
      </div>
      <div className="notices">
        <Notices tone="warning" messages={notes} />
      </div>
    </>
  );
}

/** It is a query, so that another interval predicts the file again, and leaving the page stops the work. */
function useScoring(model: ModelView, settings: Settings) {
  const [job, setJob] = useState<{ sent: Sent; id: number }>();
  const scoring = useQuery({
    queryKey: ["fixed", model.id, "file", job?.id, settings],
    queryFn: job
      ? ({ signal }) => score(model.id, job.sent, settings, signal)
      : skipToken,
    gcTime: 0,
    retry: false,
  });
  return {
    scoring,
    sent: job?.sent,
    start: (sent: Sent) => setJob({ sent, id: performance.now() }),
    cancel: () => setJob(undefined),
  };
}

export function ScoreFile({ model }: { model: ModelView }) {
  const [explains, setExplains] = useState(false);
  const interval = useCoverage(model);
  const { scoring, sent, start, cancel } = useScoring(model, {
    keepAll: true,
    interval,
    explain: explains || null,
  });
  const columns = listSome(model.inputs.map(({ name }) => name));
  const reasons = model.hasContributions && (
    <Check checked={explains} onChange={setExplains}>
      Add each row’s reasons (slower)
    </Check>
  );
  return (
    <Card
      title="Predict a whole file"
      note={`You get the same rows back as CSV, each with its prediction${interval ? ` and its ${formatPercent(interval)} interval` : ""}.`}
      tools={reasons}
    >
      <DropZone
        title="Drop a file of new rows here"
        note={`It needs these columns: ${columns}.`}
        onFiles={(files) => start({ files, options: "" })}
      />
      {sent && scoring.isPending && (
        <div className="row" aria-busy>
          <span role="status">Predicting {namesOf(sent)}…</span>
          <button className="button small" onClick={cancel}>
            Stop
          </button>
        </div>
      )}
      {sent && scoring.error && (
        <>
          <Notice
            tone="error"
            title={`${namesOf(sent)} could not be predicted`}
          >
            {scoring.error.message}
          </Notice>
          <Retry sent={sent} refusal={scoring.error.message} onRetry={start} />
        </>
      )}
      {scoring.data && <Scored {...scoring.data} />}
    </Card>
  );
}
