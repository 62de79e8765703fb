import { Card } from "../ui/page.js";
import type { Edit } from "./config-text.js";
import type { Draft } from "./draft.js";
import { CONFIG_KEYS, ConfigField } from "./fields.js";
import { startingEntry } from "./starters.js";

const AUTO_KEYS = ["effort", "exclude", "forOnnx"];

export function switchToAuto(draft: Draft): void {
  const maxSeconds = draft.at(["search", "maxSeconds"]);
  draft.edit(
    [["models"], "auto"],
    [["search"], maxSeconds === undefined ? undefined : { maxSeconds }],
  );
}

function switchToList(draft: Draft): void {
  const { plan } = draft;
  // A list would not make auto's choices, so those that the plan tells of are written out.
  const kept: Edit[] = plan
    ? [[["task"], plan.classes ? "classification" : "regression"]]
    : [];
  if (plan && draft.at(["exclude"]) !== undefined) {
    kept.push([["features"], plan.features]);
  }
  draft.edit(
    [["models"], [startingEntry("boost")]],
    ...AUTO_KEYS.map((key): Edit => [[key], undefined]),
    ...kept,
  );
}

export function AutoFields({ draft }: { draft: Draft }) {
  return (
    <Card
      title="Models"
      note="Gridfold chooses the models, and combines them into an ensemble."
      tools={
        <button
          type="button"
          className="button small"
          onClick={() => switchToList(draft)}
        >
          List them myself
        </button>
      }
    >
      <div className="fields">
        <ConfigField
          draft={draft}
          path={["effort"]}
          label="Effort"
          schema={{ ...CONFIG_KEYS.effort, default: "standard" }}
        />
        <ConfigField
          draft={draft}
          path={["search", "maxSeconds"]}
          label="Time limit in seconds"
          schema={{ type: "number" }}
          blank="None"
        />
      </div>
    </Card>
  );
}
