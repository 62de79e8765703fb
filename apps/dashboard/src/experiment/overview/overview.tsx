import { useQuery } from "@tanstack/react-query";
import { lazy, Suspense } from "react";
import { leadersOf } from "../../api/queries.js";
import { Loaded, Skeleton } from "../../ui/states.js";
import type { Study } from "../study.js";
import { Leaderboard } from "./leaderboard.js";
import { VerdictCard } from "./verdict-card.js";
import { Warnings } from "./warnings.js";

// The charting library is the heaviest part of the page, and the verdict does not wait for it.
const ModelCharts = lazy(() => import("./model-charts.js"));

function Models({ study }: { study: Study }) {
  const leaders = useQuery(leadersOf(study.experiment));
  const height = 190 + 30 * study.experiment.config.models.length;
  return (
    <Suspense fallback={<Skeleton height={height} />}>
      <Loaded query={leaders} height={height}>
        {(items) =>
          items.length > 0 && <ModelCharts study={study} leaders={items} />
        }
      </Loaded>
    </Suspense>
  );
}

export function Overview({ study }: { study: Study }) {
  return (
    <>
      <VerdictCard study={study} />
      {study.experiment.best && <Models study={study} />}
      <Warnings experiment={study.experiment} />
      <Leaderboard study={study} />
    </>
  );
}
