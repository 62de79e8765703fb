import {
  checkConfig,
  fieldName,
  splitLog,
  type FieldIssue,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { useEffect, useMemo, useState } from "react";
import { planOf } from "../api/queries.js";
import { issuesOf } from "../api/request.js";
import { useTrainersKey } from "../api/use-trainers.js";
import { capitalized } from "../format/text.js";
import { useSettled } from "../ui/use-settled.js";
import {
  applyEdits,
  readYaml,
  valueAt,
  type Edit,
  type Path,
} from "./config-text.js";

const STORAGE_KEY = "gridfold-draft";

function check(text: string): {
  value?: unknown;
  isYaml: boolean;
  issues: FieldIssue[];
} {
  let value: unknown;
  try {
    value = readYaml(text) ?? {};
    checkConfig(value);
    return { value, isYaml: true, issues: [] };
  } catch (error) {
    return { value, isYaml: value !== undefined, issues: issuesOf(error) };
  }
}

function trainersIn(config: unknown): unknown[] {
  return [valueAt(config, ["models"])]
    .flat()
    .flatMap((entry) => valueAt(entry, ["trainer"]) ?? []);
}

/** An unfinished config outlasts a reload, or a look at its dataset. `start` tells drafts apart. */
function recall(start: string): string {
  try {
    const [from, text] = JSON.parse(
      sessionStorage.getItem(STORAGE_KEY) ?? "[]",
    ) as string[];
    return from === start && text !== undefined ? text : start;
  } catch {
    return start;
  }
}

export function remember(draft: [start: string, text: string] | []): void {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(draft));
  } catch {
    // A browser may forbid storage.
  }
}

/** The text begins again whenever `start` changes. */
function useText(start: string) {
  const [edited, setEdited] = useState(() => ({ start, text: recall(start) }));
  if (edited.start !== start) setEdited({ start, text: recall(start) });
  // A text that stands in while a proposal is on its way must not displace the proposal's draft.
  useEffect(() => {
    if (edited.text !== edited.start) remember([edited.start, edited.text]);
    else if (recall(edited.start) !== edited.start) remember([]);
  }, [edited]);
  const setText = (next: string | ((current: string) => string)) =>
    setEdited((last) => ({
      ...last,
      text: typeof next === "string" ? next : next(last.text),
    }));
  return [edited.text, setText] as const;
}

export type Draft = ReturnType<typeof useDraft>;

/** The YAML is the only state. The form reads it and edits it, so the two cannot drift apart. */
export function useDraft(start: string) {
  const [text, setText] = useText(start);
  const checked = useMemo(() => check(text), [text]);
  // While the YAML is broken, the form goes on showing the last that could be read.
  const [value, setValue] = useState(checked.value);
  if (checked.isYaml && checked.value !== value) setValue(checked.value);

  const body =
    checked.issues.length === 0 ? JSON.stringify(checked.value) : undefined;
  const settled = useSettled(body, 300);
  const plan = useQuery(planOf(settled, useTrainersKey(trainersIn(value))));
  const isCurrent =
    body !== undefined && settled === body && !plan.isPlaceholderData;
  const issues =
    isCurrent && plan.error ? issuesOf(plan.error) : checked.issues;

  // A new form has no target yet. That is the first step, and not a mistake.
  const lacksTarget = valueAt(value, ["target"]) === "";

  return {
    text,
    setText,
    lacksTarget,
    isEdited: text !== start,
    isAuto: valueAt(value, ["models"]) === "auto",
    value,
    isYaml: checked.isYaml,
    issues,
    plan: plan.data,
    isChecking: body !== undefined && (!isCurrent || plan.isPending),
    at: (path: Path) => valueAt(value, path),
    edit: (...edits: Edit[]) =>
      setText((current) => applyEdits(current, edits)),
    /** What is wrong with these fields, or with anything inside them. */
    errorAt(...paths: Path[]): string | undefined {
      const names = paths.map(fieldName);
      const isInside = (field: string) =>
        names.some(
          (name) =>
            field.startsWith(name) &&
            /^($|[.[])/.test(field.slice(name.length)),
        );
      const issue = issues.find(
        ({ field }) => isInside(field) && !(lacksTarget && field === "target"),
      );
      return issue && capitalized(splitLog(issue.message).text);
    },
  };
}
