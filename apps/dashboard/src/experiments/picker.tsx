import type { ExperimentView } from "@gridfold/spec";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useState, type ComponentProps } from "react";
import { experimentList } from "../api/queries.js";
import { Input, Select } from "../ui/controls.js";
import { useSettled } from "../ui/use-settled.js";

const MOST_OFFERED = 100;

/** The latest experiments whose name, target or dataset has this text. */
export const latestExperiments = (search = "") =>
  experimentList({ search, limit: MOST_OFFERED });

/** Experiments may share a name, so each also says when it was submitted. */
function optionOf({ id, name, createdAt }: ExperimentView) {
  const when = new Date(createdAt).toLocaleString("en-GB", {
    day: "numeric",
    month: "short",
    hour: "2-digit",
    minute: "2-digit",
  });
  return { value: id, title: `${name} · ${when}` };
}

interface Props extends Omit<
  ComponentProps<typeof Select>,
  "value" | "options"
> {
  current?: ExperimentView;
  isOffered: (experiment: ExperimentView) => boolean;
}

/** A list to choose from. When there are more experiments than it holds, a search reaches the older ones. */
export function ExperimentPicker({ current, isOffered, ...select }: Props) {
  const [search, setSearch] = useState("");
  const hasOlder = Boolean(useQuery(latestExperiments()).data?.nextCursor);
  const found = useQuery({
    ...latestExperiments(useSettled(search.trim())),
    placeholderData: keepPreviousData,
  });
  const offered = found.data?.items.filter(isOffered) ?? [];
  if (current && !offered.some(({ id }) => id === current.id)) {
    offered.unshift(current);
  }
  return (
    <>
      {(hasOlder || search !== "") && (
        <Input
          label="Search all experiments"
          layout="hidden"
          type="search"
          placeholder="Search older ones too"
          value={search}
          onChange={setSearch}
        />
      )}
      <Select
        {...select}
        value={current?.id ?? ""}
        options={offered.map(optionOf)}
      />
    </>
  );
}
