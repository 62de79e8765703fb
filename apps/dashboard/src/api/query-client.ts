import { QueryClient } from "@tanstack/react-query";
import { ApiError } from "./request.js";

/**
 * An answer stays good until the server says that it changed. A key's first part says when:
 * `experiment` and `dataset` with that id, `experiments`, `datasets` and `workers` with any of
 * their kind, and `fixed` never.
 */
export const queryClient = new QueryClient({
  defaultOptions: {
    queries: {
      staleTime: Infinity,
      // A browser that is offline can still reach a server on its own machine.
      networkMode: "always",
      retry: (failures, error) =>
        failures < 1 && error instanceof ApiError && error.isPassing,
    },
    mutations: { networkMode: "always" },
  },
});
