import { useMemo } from "react";
import { navigate, useSearch } from "wouter/use-browser-location";

type Value = string | number | boolean;
export type Settings = Record<
  string,
  Value | readonly Value[] | null | undefined
>;

/** `path?key=value`, on top of `base`. A list repeats its key, and an empty value removes it. */
export function addressOf(path: string, settings: Settings, base = ""): string {
  const search = new URLSearchParams(base);
  for (const [key, given] of Object.entries(settings)) {
    search.delete(key);
    for (const value of [given ?? []].flat()) {
      if (value !== "") search.append(key, String(value));
    }
  }
  return search.size > 0 ? `${path}?${search}` : path;
}

function change(settings: Settings): void {
  navigate(addressOf(location.pathname, settings, location.search), {
    replace: true,
  });
}

/** A view keeps its settings in its address, so that it can be shared and reloaded. */
export function useAddress(): [URLSearchParams, typeof change] {
  // The router's own hook decodes twice, which would misread a % in a name.
  const search = useSearch();
  return [useMemo(() => new URLSearchParams(search), [search]), change];
}

/** The choice that the address names, if it is one. */
export function chosen<Choice extends string>(
  given: string | null,
  choices: readonly Choice[],
): Choice | undefined {
  return choices.find((choice) => choice === given);
}
