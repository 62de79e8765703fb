import type { ChangeEvent } from "@gridfold/spec";
import type { QueryFilters } from "@tanstack/react-query";
import { useSyncExternalStore } from "react";
import { queryClient } from "./query-client.js";
import { API, get } from "./request.js";

const BETWEEN_READS_MS = 500;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 5000;

export type Connection = "connecting" | "live" | "lost";

let connection: Connection = "connecting";
const watchers = new Set<() => void>();

function report(state: Connection): void {
  connection = state;
  for (const watcher of watchers) watcher();
}

function watch(watcher: () => void): () => void {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

export function useConnection(): Connection {
  return useSyncExternalStore(watch, () => connection);
}

/** For each thing being read again: whether it has changed since that read began. */
const rereading = new Map<string, boolean>();

/** However fast changes come, reads take turns, and the last one starts after the last change. */
async function reread(name: string, filters: QueryFilters): Promise<void> {
  const isUnderWay = rereading.has(name);
  rereading.set(name, true);
  if (isUnderWay) return;
  while (rereading.get(name)) {
    // A read that is already on its way may have been answered before the change.
    await queryClient.refetchQueries(
      { ...filters, fetchStatus: "fetching" },
      { cancelRefetch: false },
    );
    rereading.set(name, false);
    await queryClient.invalidateQueries(filters);
    await new Promise((resolve) => setTimeout(resolve, BETWEEN_READS_MS));
  }
  rereading.delete(name);
}

export function noteChange({
  kind,
  id,
}: Pick<ChangeEvent, "kind" | "id">): void {
  const keys = {
    experiment: [["experiment", id], ["experiments"], ["workers"]],
    dataset: [["dataset", id], ["datasets"]],
    workers: [["workers"]],
  }[kind];
  for (const queryKey of keys) void reread(queryKey.join(), { queryKey });
}

/** What was asked for while no stream was open may have changed unannounced. */
function catchUp(): void {
  const known = new Set(queryClient.getQueryCache().getAll());
  void reread(`all at ${performance.now()}`, {
    predicate: (query) =>
      known.has(query) &&
      (query.queryKey[0] !== "fixed" || query.state.status === "error"),
  });
}

/** Keeps every answer on the page current, for as long as the page is in view. */
export function followChanges(): void {
  let source: EventSource | undefined;
  let retry: number | undefined;
  let retryMs = FIRST_RETRY_MS;

  function connect(): void {
    source?.close();
    clearTimeout(retry);
    // A browser has six connections to a server for all its tabs, so a hidden tab gives its own up.
    if (document.hidden) return;
    source = new EventSource(`${API}/events`);
    source.addEventListener("open", () => {
      retryMs = FIRST_RETRY_MS;
      report("live");
      catchUp();
    });
    source.addEventListener("change", ({ data }: MessageEvent<string>) =>
      noteChange(JSON.parse(data) as ChangeEvent),
    );
    // EventSource gives up for good on any answer but 200, so retrying is not left to it.
    source.addEventListener("error", () => {
      // It also hides the status. A plain request finds out whether the sign-in has lapsed.
      if (source?.readyState === EventSource.CLOSED) get("").catch(() => {});
      source?.close();
      report("lost");
      retry = setTimeout(connect, retryMs);
      retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
    });
  }

  document.addEventListener("visibilitychange", connect);
  connect();
}
