import { counted, type DatasetView } from "@gridfold/spec";
import { useState } from "react";
import { datasetOptions } from "../datasets/ready-datasets.js";
import { GroupError, Select, Toggle, toggled } from "../ui/controls.js";
import { Card } from "../ui/page.js";
import { valueAt, type Edit } from "./config-text.js";
import type { Draft } from "./draft.js";
import { CONFIG_KEYS, ConfigField, spell } from "./fields.js";
import { TaskFields } from "./task-fields.js";

export function listAt(draft: Draft, key: string): unknown[] {
  const value = draft.at([key]);
  return Array.isArray(value) ? value : [];
}

function Features({ draft, columns }: { draft: Draft; columns: string[] }) {
  const isAutomatic = draft.at(["features"]) === undefined;
  const picked = isAutomatic
    ? (draft.plan?.features.filter((name) => columns.includes(name)) ?? [])
    : listAt(draft, "features").map(spell);
  // A long list scrolls, so a clone's features come first. The order then stays, as choices change.
  const [first] = useState(isAutomatic ? [] : picked);
  const offered = new Set([
    ...first.filter((name) => columns.includes(name)),
    ...columns,
    ...picked,
  ]);
  const error = draft.errorAt(["features"]);
  return (
    <fieldset className="stack close">
      <legend>Features</legend>
      <div className="row tight feature-choices">
        {[...offered].map((name) => (
          <Toggle
            key={name}
            checked={picked.includes(name)}
            onChange={(isOn) =>
              draft.edit(
                [["features"], toggled(picked, name, isOn)],
                [["exclude"], undefined],
              )
            }
          >
            {name}
          </Toggle>
        ))}
      </div>
      <GroupError error={error} />
      <p className="note">
        {isAutomatic
          ? "Every suitable column is used, until you change one."
          : `${counted(picked.length, "column")} chosen. `}
        {!isAutomatic && (
          <button
            type="button"
            className="text-button"
            onClick={() => draft.edit([["features"], undefined])}
          >
            Use every suitable one
          </button>
        )}
      </p>
    </fieldset>
  );
}

/** The dataset's columns, and those that the draft derives. */
function columnsOf(
  draft: Draft | undefined,
  dataset: DatasetView | undefined,
): string[] {
  const derived = (draft ? listAt(draft, "derived") : []).map((each) =>
    spell(valueAt(each, ["name"])),
  );
  const own = dataset?.columns.map(({ name }) => name) ?? [];
  return [...new Set([...own, ...derived])].filter(Boolean);
}

/** For a column that is given another part to play. */
function dropFeature(draft: Draft, name: string): Edit[] {
  const features = listAt(draft, "features");
  return features.includes(name)
    ? [[["features"], toggled(features, name, false)]]
    : [];
}

/** What a proposal is made for. */
export type Subject = Record<"dataset" | "target", string>;

interface Props {
  draft: Draft;
  datasets: DatasetView[];
  dataset: DatasetView | undefined;
  /** Whether there is more to show than the dataset and the target. */
  isOpen: boolean;
  /** If given, another dataset or target replaces the whole config. */
  propose: ((subject: Subject) => void) | undefined;
}

function SubjectFields({ draft, datasets, dataset, propose }: Props) {
  return (
    <>
      <Select
        label="Dataset"
        value={dataset?.id ?? spell(draft.at(["dataset"]))}
        options={datasetOptions(datasets)}
        error={draft.errorAt(["dataset"])}
        onChange={(id) =>
          propose
            ? propose({ dataset: id, target: "" })
            : draft.edit([["dataset"], id])
        }
      />
      <Select
        label="Target"
        blank="Choose one…"
        value={spell(draft.at(["target"]))}
        options={columnsOf(propose ? undefined : draft, dataset)}
        error={draft.errorAt(["target"])}
        onChange={(target) =>
          propose && dataset
            ? propose({ dataset: dataset.id, target })
            : draft.edit([["target"], target], ...dropFeature(draft, target))
        }
      />
    </>
  );
}

function Roles({ draft, dataset }: Props) {
  const columns = columnsOf(draft, dataset);
  const typeOf = (column: unknown) =>
    dataset?.columns.find(({ name }) => name === column)?.type;
  const target = draft.at(["target"]);
  return (
    <>
      <TaskFields draft={draft} targetType={typeOf(target)}>
        <ConfigField
          draft={draft}
          path={["weight"]}
          label="Row weights"
          schema={CONFIG_KEYS.weight}
          options={columns.filter(
            (name) =>
              name !== target && (typeOf(name) ?? "number") === "number",
          )}
          blank="None"
          along={(name) => dropFeature(draft, name)}
        />
      </TaskFields>
      {columns.length > 0 && (
        <Features
          draft={draft}
          columns={columns.filter(
            (name) => name !== target && name !== draft.at(["weight"]),
          )}
        />
      )}
    </>
  );
}

export function DataFields(props: Props) {
  const { draft, isOpen } = props;
  return (
    <Card
      title="Data"
      note={
        !isOpen &&
        "Choose the target, the column to predict. Gridfold then proposes a config for you to edit."
      }
    >
      <div className="fields wide">
        <SubjectFields {...props} />
        {isOpen && <ConfigField draft={draft} path={["name"]} label="Name" />}
      </div>
      {isOpen && <Roles {...props} />}
    </Card>
  );
}
