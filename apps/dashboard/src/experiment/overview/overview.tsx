import {
  queryOptions,
  usePrefetchQuery,
  useQuery,
} from "@tanstack/react-query";
import type { ReactNode } from "react";
import { leadersOf } from "../../api/queries.js";
import { Loaded } from "../../ui/states.js";
import type { Presentation } from "../presentation.js";
import { Leaderboard } from "./leaderboard.js";
import { VerdictCard } from "./verdict-card.js";
import { Warnings } from "./warnings.js";

/**
 * The charting library is the heaviest part of the page, and the verdict does not wait for it.
 * It is not loaded through Suspense, which holds back what follows a fallback for 300 ms.
 */
export const chartCode = queryOptions({
  queryKey: ["fixed", "chart code"],
  queryFn: async () => ({
    ModelCharts: (await import("./model-charts.js")).ModelCharts,
  }),
  structuralSharing: false,
});

function Models({ presentation }: { presentation: Presentation }) {
  const code = useQuery(chartCode);
  const leaders = useQuery(leadersOf(presentation.experiment));
  const height =
    150 + 30 * Math.max(3, presentation.experiment.config.models.length + 1);
  return (
    <Loaded query={code} height={height}>
      {({ ModelCharts }) => (
        <Loaded query={leaders} height={height}>
          {(items) =>
            items.length > 0 && (
              <ModelCharts presentation={presentation} leaders={items} />
            )
          }
        </Loaded>
      )}
    </Loaded>
  );
}

export function Comparison({
  presentation,
  children,
}: {
  presentation: Presentation;
  children?: ReactNode;
}) {
  // Asked for now, the server works on this while the page is first drawn.
  usePrefetchQuery(leadersOf(presentation.experiment));
  return (
    <>
      {presentation.experiment.best && <Models presentation={presentation} />}
      {children}
      <Leaderboard presentation={presentation} />
    </>
  );
}

export function Overview({ presentation }: { presentation: Presentation }) {
  return (
    <>
      <VerdictCard presentation={presentation} />
      <Comparison presentation={presentation}>
        <Warnings experiment={presentation.experiment} />
      </Comparison>
    </>
  );
}
