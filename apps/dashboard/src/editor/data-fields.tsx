import {
  counted,
  experimentConfig,
  METRICS,
  metricsFor,
  type DatasetView,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { allDatasets } from "../api/queries.js";
import { GroupError, Select, Toggle, toggled } from "../ui/controls.js";
import { Card } from "../ui/page.js";
import { valueAt } from "./config-text.js";
import type { Draft } from "./draft.js";
import { ConfigField, keysOf, spell } from "./fields.js";

export const CONFIG_KEYS = keysOf(experimentConfig);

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

function TaskFields({ draft }: { draft: Draft }) {
  const task =
    draft.at(["task"]) ??
    (draft.plan?.classes ? "classification" : "regression");
  const metrics = metricsFor(
    task === "classification" ? "binary" : "regression",
  );
  return (
    <div className="fields">
      <ConfigField
        draft={draft}
        path={["task"]}
        label="Task"
        schema={{ ...CONFIG_KEYS.task, default: task }}
        along={() => [
          [["metric"], undefined],
          [["positiveLabel"], undefined],
        ]}
      />
      {task === "classification" && (
        <ConfigField
          draft={draft}
          path={["positiveLabel"]}
          label="Positive label"
          blank={spell(draft.plan?.classes?.[1])}
        />
      )}
      <ConfigField
        draft={draft}
        path={["metric"]}
        label="Rank by"
        schema={{ default: metrics[0] }}
        options={metrics.map((value) => ({
          value,
          title: METRICS[value].title,
        }))}
      />
      <ConfigField
        draft={draft}
        path={["missing"]}
        label="Missing values"
        schema={CONFIG_KEYS.missing}
      />
      <ConfigField
        draft={draft}
        path={["scaling"]}
        label="Scaling"
        schema={CONFIG_KEYS.scaling}
      />
    </div>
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

export function DataFields({
  draft,
  datasets,
  dataset,
}: {
  draft: Draft;
  datasets: DatasetView[];
  dataset: DatasetView | undefined;
}) {
  const derived = listAt(draft, "derived").map((each) =>
    spell(valueAt(each, ["name"])),
  );
  const columns = [
    ...new Set([
      ...(dataset?.columns.map(({ name }) => name) ?? []),
      ...derived,
    ]),
  ].filter(Boolean);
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
          along={(name) =>
            listAt(draft, "features").includes(name)
              ? [
                  [
                    ["features"],
                    toggled(listAt(draft, "features"), name, false),
                  ],
                ]
              : []
          }
        />
      </div>
      <TaskFields draft={draft} />
      {columns.length > 0 && !draft.lacksTarget && (
        <Features
          draft={draft}
          columns={columns.filter((name) => name !== target)}
        />
      )}
    </Card>
  );
}
