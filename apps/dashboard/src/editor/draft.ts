import {
  checkConfig,
  fieldName,
  messageOf,
  Refusal,
  type FieldIssue,
  type PlanView,
} from "@gridfold/spec";
import { keepPreviousData, skipToken, useQuery } from "@tanstack/react-query";
import { useEffect, useMemo, useState } from "react";
import { ApiError, post } from "../api/request.js";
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

export function issuesOf(error: unknown): FieldIssue[] {
  const issues =
    error instanceof Refusal || error instanceof ApiError ? error.issues : [];
  return issues.length > 0
    ? issues
    : [{ field: "", message: messageOf(error) }];
}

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

export type Draft = ReturnType<typeof useDraft>;

/** The YAML is the only state. The form reads it and edits it, so the two cannot drift apart. */
export function useDraft(start: string) {
  const [text, setText] = useState(() => recall(start));
  useEffect(() => remember([start, text]), [start, text]);
  const checked = useMemo(() => check(text), [text]);
  // While the YAML is broken, the form goes on showing the last that could be read.
  const [value, setValue] = useState(checked.value);
  if (checked.isYaml && checked.value !== value) setValue(checked.value);

  const body =
    checked.issues.length === 0 ? JSON.stringify(checked.value) : undefined;
  const settled = useSettled(body, 300);
  const plan = useQuery({
    queryKey: ["datasets", "plan", settled],
    queryFn:
      settled === undefined
        ? skipToken
        : ({ signal }) =>
            post<PlanView>("/experiments/validate", JSON.parse(settled), {
              signal,
            }),
    placeholderData: keepPreviousData,
  });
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
      return issue && capitalized(issue.message);
    },
  };
}
