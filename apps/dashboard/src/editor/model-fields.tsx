import {
  modelParams,
  modelTypeName,
  traitsOf,
  type ModelTypeName,
} from "@gridfold/spec";
import { Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { chosen } from "../address.js";
import { useReadyTrainers } from "../api/use-trainers.js";
import { modelColors } from "../charts/colors.js";
import { GroupError } from "../ui/controls.js";
import { ModelName } from "../ui/model.js";
import { Card } from "../ui/page.js";
import { switchToAuto } from "./auto-fields.js";
import { valueAt } from "./config-text.js";
import { listAt } from "./data-fields.js";
import type { Draft } from "./draft.js";
import { ConfigField, keysOf, spell } from "./fields.js";
import { ParamField } from "./param-field.js";
import { STARTING_GRIDS, startingEntry } from "./starters.js";
import { TrainerFields } from "./trainer-fields.js";

const PARAMS = new Map(
  modelTypeName.options.map((type) => [
    type,
    Object.entries(keysOf(modelParams[type])),
  ]),
);

interface EntryProps {
  draft: Draft;
  index: number;
  name: string;
  type: ModelTypeName | undefined;
  color: string;
}

function useShownParams(
  draft: Draft,
  entry: (string | number)[],
  type: EntryProps["type"],
) {
  const [showsAll, setShowsAll] = useState(false);
  // A field that has been shown stays, so that it does not vanish as its text is cleared.
  const [seen, setSeen] = useState<string[]>([]);
  const params = (type && PARAMS.get(type)) ?? [];
  const stated = params
    .map(([key]) => key)
    .filter((key) =>
      ["params", "grid"].some(
        (part) => draft.at([...entry, part, key]) !== undefined,
      ),
    );
  if (stated.some((key) => !seen.includes(key))) {
    setSeen([...new Set([...seen, ...stated])]);
  }
  const shown = params.filter(
    ([key]) =>
      showsAll ||
      seen.includes(key) ||
      (type && key in (STARTING_GRIDS[type] ?? {})),
  );
  return { params, shown, showsAll, setShowsAll };
}

/** What the old type had goes with it, and so does a name that only repeated it. */
function TypeField({ draft, index, name, type }: Omit<EntryProps, "color">) {
  const trainers = useReadyTrainers();
  const at = (key: string) => ["models", index, key];
  const isNamed = name !== type && name !== draft.at(at("trainer"));
  return (
    <ConfigField
      draft={draft}
      path={at("type")}
      label="Type"
      options={modelTypeName.options}
      along={(next) => {
        const fresh = startingEntry(next as ModelTypeName, [], trainers);
        return [
          [at("trainer"), fresh.trainer],
          [at("params"), undefined],
          [at("grid"), fresh.grid],
          [at("name"), isNamed ? name : fresh.name],
        ];
      }}
    />
  );
}

function Entry({ draft, index, name, type, color }: EntryProps) {
  const entry = ["models", index];
  const { params, shown, showsAll, setShowsAll } = useShownParams(
    draft,
    entry,
    type,
  );
  return (
    <div className="entry" role="group" aria-label={`Model ${index + 1}`}>
      <div className="entry-head">
        <h3>
          <ModelName name={name} color={color} />
        </h3>
        {(showsAll || shown.length < params.length) && (
          <button
            type="button"
            className="text-button note"
            aria-expanded={showsAll}
            onClick={() => setShowsAll(!showsAll)}
          >
            {showsAll ? "Fewer parameters" : `All ${params.length} parameters`}
          </button>
        )}
        <button
          type="button"
          className="button quiet small"
          aria-label={`Remove ${name}`}
          title="Remove"
          onClick={() => draft.edit([entry, undefined])}
        >
          <Trash2 />
        </button>
      </div>
      <div className="param-fields">
        <ConfigField
          draft={draft}
          path={[...entry, "name"]}
          label="Model name"
          blank={spell(draft.at([...entry, "trainer"])) || type}
        />
        <TypeField {...{ draft, index, name, type }} />
        {type && traitsOf(type).usesTrainer && (
          <TrainerFields draft={draft} entry={entry} />
        )}
        {shown.map(
          ([key, schema]) =>
            type &&
            schema && (
              <ParamField
                key={key}
                draft={draft}
                entry={entry}
                type={type}
                name={key}
                schema={schema}
              />
            ),
        )}
      </div>
    </div>
  );
}

export function ModelFields({ draft }: { draft: Draft }) {
  const entries = listAt(draft, "models").map((entry) => {
    const type = spell(valueAt(entry, ["type"]));
    return {
      name:
        spell(valueAt(entry, ["name"]) ?? valueAt(entry, ["trainer"])) || type,
      type: chosen(type, modelTypeName.options),
    };
  });
  const trainers = useReadyTrainers();
  const colorOf = modelColors(entries);
  const error = draft.issues.find(({ field }) => field === "models")?.message;
  return (
    <Card
      title="Models"
      note="One value fixes a parameter. Several, as in 3, 5, 7, are searched."
      tools={
        <button
          type="button"
          className="button small"
          onClick={() => switchToAuto(draft)}
        >
          Choose them for me
        </button>
      }
      flush
    >
      {entries.map((entry, index) => (
        <Entry
          key={`${index} of ${entries.length}`}
          draft={draft}
          index={index}
          color={colorOf(entry.name)}
          {...entry}
        />
      ))}
      <div className="entry">
        <GroupError error={error} />
        <div className="row tight">
          {modelTypeName.options.map((type) => (
            <button
              key={type}
              type="button"
              className="button small"
              aria-label={`Add ${type}`}
              onClick={() =>
                draft.edit([
                  ["models", entries.length],
                  startingEntry(
                    type,
                    entries.map(({ name }) => name),
                    trainers,
                  ),
                ])
              }
            >
              <Plus /> {type}
            </button>
          ))}
        </div>
      </div>
    </Card>
  );
}
