import { counted, type ExperimentView } from "@gridfold/spec";
import { usePrefetchQuery, useQuery } from "@tanstack/react-query";
import { lazy, Suspense, type ComponentType } from "react";
import { Link } from "wouter";
import { datasetById, experimentById, pathOf } from "../api/queries.js";
import { isMissing } from "../api/request.js";
import { durationOf } from "../experiments/outcome.js";
import { Missing, NotFound } from "../shell/not-found.js";
import { Ago } from "../ui/clock.js";
import { PageHead, Tabs, type Tab } from "../ui/page.js";
import { Loaded, Notice, Skeleton } from "../ui/states.js";
import { Status } from "../ui/status.js";
import { Actions, useAction } from "./actions.js";
import { Failures } from "./failures.js";
import { useBoardQuery } from "./overview/leaderboard.js";
import { chartCode, Overview } from "./overview/overview.js";
import { usePresentation, type Presentation } from "./presentation.js";

const TABS: (Tab & { View: ComponentType<{ presentation: Presentation }> })[] =
  [
    { title: "Overview", View: Overview },
    {
      path: "parameters",
      title: "Parameters",
      View: lazy(() => import("./parameters/parameters.js")),
    },
    {
      path: "winners",
      title: "Winners",
      View: lazy(() => import("./winners/winners.js")),
    },
    { path: "setup", title: "Setup", View: lazy(() => import("./setup.js")) },
    { path: "failures", title: "Failures", View: Failures },
  ];

function Experiment({
  experiment,
  tab,
}: {
  experiment: ExperimentView;
  tab?: string;
}) {
  const { id, work, config, tasks } = experiment;
  const dataset = useQuery(datasetById(experiment.dataset)).data;
  const presentation = usePresentation(experiment, dataset);
  const action = useAction(id);
  const View = TABS.find(({ path }) => path === tab)?.View;
  if (!View) return <NotFound />;
  const tabs = TABS.map((each) =>
    each.View === Failures && tasks.failed > 0
      ? { ...each, count: tasks.failed }
      : each,
  );
  const took = durationOf(experiment);
  return (
    <>
      <PageHead
        title={experiment.name}
        badge={<Status status={experiment.status} />}
        actions={
          <Actions experiment={experiment} dataset={dataset} action={action} />
        }
      >
        Predicts <b>{experiment.target}</b> in{" "}
        <Link href={pathOf("datasets", experiment.dataset)}>
          {experiment.datasetName}
        </Link>
        {` · ${config.search.method} search of ${counted(work.candidates, "candidate")} · ${counted(work.folds, "fold")} · `}
        <Ago time={experiment.createdAt} />
        {took && `, in ${took}`}
      </PageHead>
      {action.error && <Notice tone="error">{action.error.message}</Notice>}
      <Tabs base={pathOf("experiments", id)} tabs={tabs} current={tab} />
      <Suspense fallback={<Skeleton height={360} />}>
        <View presentation={presentation} />
      </Suspense>
    </>
  );
}

export function ExperimentPage({ id, tab }: { id: string; tab?: string }) {
  const query = useQuery(experimentById(id));
  // These need only the id, so they do not wait for the experiment.
  usePrefetchQuery(chartCode);
  useQuery({
    ...useBoardQuery(id),
    enabled: tab === undefined,
    notifyOnChangeProps: [],
  });
  if (isMissing(query.error)) {
    return <Missing what="experiment" list="experiments" />;
  }
  return (
    <Loaded query={query} height={420}>
      {(experiment) => <Experiment experiment={experiment} tab={tab} />}
    </Loaded>
  );
}
