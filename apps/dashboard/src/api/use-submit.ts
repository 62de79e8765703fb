import type { ExperimentView } from "@gridfold/spec";
import { useMutation } from "@tanstack/react-query";
import { useMemo } from "react";
import { useLocation } from "wouter";
import { noteChange } from "./live.js";
import { pathOf } from "./queries.js";
import { post } from "./request.js";

/** Starts an experiment with this config, and goes to its page. */
export function useSubmit(config: unknown, onStarted?: () => void) {
  const [, navigate] = useLocation();
  const text = JSON.stringify(config);
  // Sending the same config again after a lost answer must not run it twice. randomUUID needs HTTPS.
  const key = useMemo(
    () => crypto.getRandomValues(new Uint32Array(4)).join("-"),
    [text],
  );
  const { mutate, isPending, error, variables } = useMutation({
    mutationFn: (sent: { config: unknown; key: string }) =>
      post<ExperimentView>("/experiments", sent.config, {
        headers: { "Idempotency-Key": sent.key },
      }),
    onSuccess({ id }) {
      onStarted?.();
      noteChange({ kind: "experiment", id });
      navigate(pathOf("experiments", id));
    },
  });
  return {
    submit: () => mutate({ config, key }),
    isPending,
    error: variables?.key === key ? error : null,
  };
}
