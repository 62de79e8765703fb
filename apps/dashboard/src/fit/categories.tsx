import { quoteAll } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { useAddress } from "../address.js";
import { proposalOf } from "../api/queries.js";
import { readOptions, type Sent } from "../datasets/use-upload.js";
import { Notice } from "../ui/states.js";
import type { Source } from "./use-source.js";

interface Retyped {
  files: File[];
  columns: string[];
  /** The dataset in which they are still numbers. */
  original: string;
}

/** Whoever states types has settled them. */
function withText(sent: Sent | undefined, text: string[]): Sent | undefined {
  const given = sent && readOptions(sent.options);
  return !given || "types" in given
    ? undefined
    : { ...sent, options: JSON.stringify({ ...given, types: { text } }) };
}

export type Categories = ReturnType<typeof useCategories>;

/** As `gridfold fit` does, sends dropped files once more if some of their numbers are names of things. */
export function useCategories({ dataset, sent, send }: Source, target: string) {
  const [retyped, setRetyped] = useState<Retyped>();
  const proposal = useQuery({
    ...proposalOf(dataset?.id ?? "", { target, models: "auto" }),
    enabled: dataset !== undefined && target !== "",
  });
  const found = proposal.data?.readAsText ?? [];
  const again = found.length > 0 ? withText(sent, found) : undefined;
  useEffect(() => {
    if (!again || !dataset || retyped?.files === again.files) return;
    setRetyped({ files: again.files, columns: found, original: dataset.id });
    send(again);
  });
  return {
    found,
    retyped: retyped?.files === sent?.files ? retyped : undefined,
    /** The dataset may yet be replaced. */
    isOpen: sent !== undefined && proposal.isLoading,
  };
}

export function CategoriesNotice({
  source,
  categories: { found, retyped },
}: {
  source: Source;
  categories: Categories;
}) {
  const [, change] = useAddress();
  const columns = retyped?.columns ?? found;
  if (columns.length === 0) return null;
  const seen = `The numbers in ${quoteAll(columns)} look like names of things`;
  if (!retyped) {
    return (
      <Notice tone="info">
        {`${seen}, but this dataset has them as amounts. Drop the file here to have them read as categories.`}
      </Notice>
    );
  }
  const isText = source.dataset?.id !== retyped.original;
  const other = isText ? retyped.original : source.upload.sending.data?.id;
  return (
    <Notice
      tone="info"
      action={
        <button
          className="button small"
          onClick={() => change({ dataset: other })}
        >
          Read as {isText ? "amounts" : "categories"}
        </button>
      }
    >
      {`${seen}, ${isText ? "so they are read as categories" : "but are read as amounts"}.`}
    </Notice>
  );
}
