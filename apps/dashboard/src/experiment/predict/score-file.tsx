import { counted, listSome, type ModelView } from "@gridfold/spec";
import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { useRef, useState } from "react";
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

const MOST_NAMES = 8;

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

function useScoring(model: ModelView) {
  const interval = useCoverage(model);
  const stop = useRef<AbortController>(undefined);
  const scoring = useMutation({
    mutationFn({ sent, explains }: { sent: Sent; explains: boolean }) {
      stop.current?.abort();
      stop.current = new AbortController();
      const settings = { keepAll: true, interval, explain: explains || null };
      return score(model.id, sent, settings, stop.current.signal);
    },
  });
  function cancel(): void {
    stop.current?.abort();
    scoring.reset();
  }
  return { scoring, cancel, interval };
}

export function ScoreFile({ model }: { model: ModelView }) {
  const [explains, setExplains] = useState(false);
  const { scoring, cancel, interval } = useScoring(model);
  const sent = scoring.variables?.sent;
  const start = (files: Sent) => scoring.mutate({ sent: files, explains });
  const columns = listSome(
    model.inputs.map(({ name }) => name),
    MOST_NAMES,
  );
  const reasons = model.hasContributions && (
    <Check
      checked={explains}
      onChange={(isOn) => {
        setExplains(isOn);
        if (sent) scoring.mutate({ sent, explains: isOn });
      }}
    >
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
          <Retry sent={sent} onRetry={start} />
        </>
      )}
      {scoring.data && <Scored {...scoring.data} />}
    </Card>
  );
}
