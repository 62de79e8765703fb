import { lazy, Suspense } from "react";
import { Skeleton } from "../../ui/states.js";
import { VerdictCard } from "../overview/verdict-card.js";
import { Warnings } from "../overview/warnings.js";
import type { Presentation } from "../presentation.js";
import { NextSteps } from "./next-steps.js";

const Findings = lazy(() => import("./findings.js"));

/** With an ensemble the question is how good the one model is, more than which is best. */
export function EnsembleOverview({
  presentation,
}: {
  presentation: Presentation;
}) {
  const { experiment } = presentation;
  return (
    <>
      <VerdictCard presentation={presentation}>
        <NextSteps experiment={experiment} />
      </VerdictCard>
      <Warnings experiment={experiment} />
      <Suspense fallback={<Skeleton height={360} />}>
        <Findings presentation={presentation} />
      </Suspense>
    </>
  );
}
