import { quoteAll, type DatasetView } from "@gridfold/spec";
import { Card } from "../ui/page.js";
import { Notice, Skeleton } from "../ui/states.js";
import { AutoFields } from "./auto-fields.js";
import { DataFields, type Subject } from "./data-fields.js";
import { useDraft, type Draft } from "./draft.js";
import { spell } from "./fields.js";
import { SearchFields, ValidationFields } from "./method-fields.js";
import { ModelFields } from "./model-fields.js";
import { Submission } from "./submission.js";

/** Where the first text is a proposal: how that is going, and how to ask for another. */
interface Proposer {
  isLoading: boolean;
  error: Error | null;
  /** Number columns that seem to be categories. */
  readAsText: string[];
  propose: (subject: Subject) => void;
}

interface Props {
  start: string;
  datasets: DatasetView[];
  proposer?: Proposer;
}

function Yaml({
  draft,
  isLocked,
  onRestart,
}: {
  draft: Draft;
  isLocked: boolean;
  onRestart: () => void;
}) {
  return (
    <Card
      title="YAML"
      note="The same config. Filters, derived features and forecasts are written here."
      tools={
        draft.isEdited && (
          <button className="button small" onClick={onRestart}>
            Start again
          </button>
        )
      }
    >
      <textarea
        aria-label="Config as YAML"
        aria-invalid={!draft.isYaml}
        spellCheck={false}
        autoCapitalize="off"
        readOnly={isLocked}
        value={draft.text}
        onChange={({ target }) => draft.setText(target.value)}
      />
    </Card>
  );
}

function Remarks({
  proposer: { error, readAsText },
  draft,
}: {
  proposer: Proposer;
  draft: Draft;
}) {
  if (error && !draft.isEdited && !draft.errorAt(["target"])) {
    return (
      <Notice tone="error" title="No config could be proposed">
        {error.message}
      </Notice>
    );
  }
  return (
    readAsText.length > 0 && (
      <Notice tone="info">
        {`The numbers in ${quoteAll(readAsText)} look like names of things. ` +
          `To use them as categories, upload the file again with the reading option \`types: {text: ${JSON.stringify(readAsText)}}\`.`}
      </Notice>
    )
  );
}

export function Editor({ start, datasets, proposer }: Props) {
  const draft = useDraft(start);
  const reference = draft.at(["dataset"]);
  const dataset = datasets.find(
    ({ id, name }) => reference === id || reference === name,
  );
  const isProposing = proposer?.isLoading ?? false;
  const isOpen = !draft.lacksTarget && !isProposing;
  function restart(): void {
    draft.setText(start);
    if (dataset) {
      const target = spell(draft.at(["target"]));
      proposer?.propose({ dataset: dataset.id, target });
    }
  }
  return (
    <div className="side-by-side editor">
      <fieldset className="stack" disabled={!draft.isYaml} aria-label="Form">
        <DataFields
          {...{ draft, datasets, dataset, isOpen }}
          // A new proposal would overwrite what has been edited.
          propose={draft.isEdited ? undefined : proposer?.propose}
        />
        {proposer && <Remarks proposer={proposer} draft={draft} />}
        {isProposing && <Skeleton height={360} />}
        {isOpen && (
          <>
            <ValidationFields draft={draft} dataset={dataset} />
            {draft.isAuto ? (
              <AutoFields draft={draft} />
            ) : (
              <>
                <SearchFields draft={draft} />
                <ModelFields draft={draft} />
              </>
            )}
          </>
        )}
      </fieldset>
      <div className="stack editor-side">
        {!isProposing && <Submission draft={draft} />}
        <Yaml draft={draft} isLocked={isProposing} onRestart={restart} />
      </div>
    </div>
  );
}
