import { counted, type DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { allDatasets } from "../api/queries.js";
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

export function useReadyDatasets() {
  return useQuery({
    ...allDatasets,
    select: (datasets) => datasets.filter(({ status }) => status === "ready"),
  });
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
              draft.edit([["features"], toggled(picked, name, isOn)])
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

/** One upload can have several names. Its latest stands for it. */
function datasetOptions(datasets: DatasetView[]) {
  return datasets
    .filter(
      ({ id }, index) => datasets.findIndex((each) => each.id === id) === index,
    )
    .map(({ id, name, rows }) => ({
      value: id,
      title: `${name} · ${counted(rows ?? 0, "row")}`,
    }));
}

function columnsOf(draft: Draft, dataset: DatasetView | undefined): string[] {
  const derived = listAt(draft, "derived").map((each) =>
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

export function DataFields({
  draft,
  datasets,
  dataset,
}: {
  draft: Draft;
  datasets: DatasetView[];
  dataset: DatasetView | undefined;
}) {
  const columns = columnsOf(draft, dataset);
  const typeOf = (column: unknown) =>
    dataset?.columns.find(({ name }) => name === column)?.type;
  const target = draft.at(["target"]);
  return (
    <Card title="Data">
      <div className="fields wide">
        <ConfigField draft={draft} path={["name"]} label="Name" />
        <Select
          label="Dataset"
          blank="Choose one…"
          value={dataset?.id ?? spell(draft.at(["dataset"]))}
          options={datasetOptions(datasets)}
          error={draft.errorAt(["dataset"])}
          onChange={(id) => draft.edit([["dataset"], id || undefined])}
        />
        <ConfigField
          draft={draft}
          path={["target"]}
          label="Target"
          options={columns}
          blank="Choose one…"
          along={(name) => dropFeature(draft, name)}
        />
      </div>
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
      {columns.length > 0 && !draft.lacksTarget && (
        <Features
          draft={draft}
          columns={columns.filter(
            (name) => name !== target && name !== draft.at(["weight"]),
          )}
        />
      )}
    </Card>
  );
}
