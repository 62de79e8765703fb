import {
  DEFAULT_METRICS,
  METRICS,
  metricsFor,
  problemOf,
  type ColumnType,
  type ProblemKind,
} from "@gridfold/spec";
import type { ReactNode } from "react";
import type { Edit } from "./config-text.js";
import type { Draft } from "./draft.js";
import { CONFIG_KEYS, ConfigField, spell } from "./fields.js";

const KEYS_OF_A_TASK = ["metric", "positiveLabel", "classWeight", "threshold"];

/** Only a plan counts the classes. Until there is one they are taken for two, which offers every choice. */
function kindOf(
  { at, plan }: Draft,
  targetType: ColumnType | undefined,
): ProblemKind {
  const task = at(["task"]);
  if (task === "regression") return task;
  if (plan?.classes) return problemOf(plan).kind;
  return task === "classification" || targetType === "text"
    ? "binary"
    : "regression";
}

function ClassFields({ draft, kind }: { draft: Draft; kind: ProblemKind }) {
  // A key that is stated keeps its field, so that it can be cleared where it does not fit.
  const shows = (key: string, fits: boolean) =>
    fits || draft.at([key]) !== undefined;
  return (
    <>
      {shows("positiveLabel", kind === "binary") && (
        <ConfigField
          draft={draft}
          path={["positiveLabel"]}
          label="Positive label"
          blank={spell(draft.plan?.classes?.[1])}
        />
      )}
      {shows("threshold", kind === "binary") && (
        <ConfigField
          draft={draft}
          path={["threshold"]}
          label="Threshold"
          schema={CONFIG_KEYS.threshold}
          blank="0.5, or tuned"
        />
      )}
      {shows("classWeight", kind !== "regression") && (
        <ConfigField
          draft={draft}
          path={["classWeight"]}
          label="Class weights"
          schema={CONFIG_KEYS.classWeight}
          options={["balanced"]}
          blank="None"
        />
      )}
    </>
  );
}

export function TaskFields({
  draft,
  targetType,
  children,
}: {
  draft: Draft;
  targetType: ColumnType | undefined;
  children: ReactNode;
}) {
  const kind = kindOf(draft, targetType);
  const task = kind === "regression" ? kind : "classification";
  return (
    <div className="fields">
      <ConfigField
        draft={draft}
        path={["task"]}
        label="Task"
        schema={{ ...CONFIG_KEYS.task, default: task }}
        along={() => KEYS_OF_A_TASK.map((key): Edit => [[key], undefined])}
      />
      <ConfigField
        draft={draft}
        path={["metric"]}
        label="Rank by"
        schema={{ default: DEFAULT_METRICS[kind] }}
        options={metricsFor(kind).map((value) => ({
          value,
          title: METRICS[value].title,
        }))}
      />
      <ClassFields draft={draft} kind={kind} />
      {children}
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
