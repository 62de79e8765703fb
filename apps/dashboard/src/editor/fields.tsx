import {
  experimentConfig,
  toJsonSchema,
  type JsonSchema,
} from "@gridfold/spec";
import type { z } from "zod";
import { Input, Select, type Option } from "../ui/controls.js";
import type { Edit, Path } from "./config-text.js";
import type { Draft } from "./draft.js";

/** The choices, defaults and meanings of an object's keys, as its schema states them. */
export function keysOf(
  schema: z.ZodType,
): Record<string, JsonSchema | undefined> {
  return toJsonSchema(schema, "input").properties as Record<string, JsonSchema>;
}

export const CONFIG_KEYS = keysOf(experimentConfig);

export function spell(value: unknown): string {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** What is not a number is kept as text, for the schema to refuse in its own words. */
export function readNumber(text: string): number | string | undefined {
  const trimmed = text.trim();
  if (trimmed === "") return undefined;
  return Number.isFinite(Number(trimmed)) ? Number(trimmed) : trimmed;
}

interface Props {
  draft: Draft;
  path: Path;
  label: string;
  schema?: JsonSchema;
  options?: readonly Option[];
  /** What stands in for no value. The default is the schema's. */
  blank?: string;
  /** Other keys that change with this one. */
  along?: (value: string) => Edit[];
}

/** The control for one key of the config. */
export function ConfigField({
  draft,
  path,
  label,
  schema,
  options,
  blank,
  along,
}: Props) {
  const value = spell(draft.at(path));
  const fallback = spell(schema?.default);
  const isSwitch = schema?.type === "boolean";
  const choices = isSwitch
    ? ["true", "false"]
    : (options ?? schema?.enum?.map(String));
  const read = (choice: string) => (isSwitch ? choice === "true" : choice);
  const shared = {
    label,
    title: schema?.description,
    error: draft.errorAt(path),
  };
  if (choices) {
    return (
      <Select
        {...shared}
        value={value || fallback}
        options={choices}
        blank={fallback ? undefined : blank}
        onChange={(choice) =>
          draft.edit(
            [path, choice ? read(choice) : undefined],
            ...(along?.(choice) ?? []),
          )
        }
      />
    );
  }
  const isText = schema === undefined || schema.type === "string";
  return (
    <Input
      {...shared}
      value={value}
      placeholder={blank ?? fallback}
      onChange={(text) =>
        draft.edit([path, isText ? text || undefined : readNumber(text)])
      }
    />
  );
}
