import { counted, isWaitingWarning, type ExperimentView } from "@gridfold/spec";
import { usePrefetchQuery, useQuery } from "@tanstack/react-query";
import { lazy, Suspense, type ComponentType } from "react";
import { Link } from "wouter";
import { datasetById, experimentById, pathOf } from "../api/queries.js";
import { isMissing } from "../api/request.js";
import { durationOf } from "../experiments/outcome.js";
import { Missing, NotFound } from "../shell/not-found.js";
import { Ago } from "../ui/clock.js";
import { PageHead, Tabs, type Tab } from "../ui/page.js";
import { Loaded, Notice, Notices, Skeleton } from "../ui/states.js";
import { Status } from "../ui/status.js";
import { Actions, useAction } from "./actions.js";
import { EnsembleOverview } from "./ensemble/ensemble-overview.js";
import { Failures } from "./failures.js";
import { useBoardQuery } from "./overview/leaderboard.js";
import { chartCode, Comparison, Overview } from "./overview/overview.js";
import {
  makesEnsemble,
  usePresentation,
  type Presentation,
} from "./presentation.js";

const Parameters = lazy(() => import("./parameters/parameters.js"));
const Predict = lazy(() => import("./predict/predict.js"));
const Setup = lazy(() => import("./setup.js"));
const Winners = lazy(() => import("./winners/winners.js"));

interface ExperimentTab extends Tab {
  View: ComponentType<{ presentation: Presentation }>;
  /** Its address still works. */
  isHidden?: boolean;
}

function tabsOf(experiment: ExperimentView): ExperimentTab[] {
  const { config, tasks, auto, status, verdict } = experiment;
  const hasFailures =
    tasks.failed > 0 ||
    status === "failed" ||
    verdict?.warnings.some(({ code }) => code === "failed-candidates");
  const isEnsemble = makesEnsemble(experiment);
  const searches = config.models.some(
    ({ grid }) => Object.keys(grid).length > 0,
  );
  return [
    { title: "Overview", View: isEnsemble ? EnsembleOverview : Overview },
    { path: "predict", title: "Predict", View: Predict },
    {
      path: "leaderboard",
      title: "Leaderboard",
      View: Comparison,
      isHidden: !isEnsemble,
    },
    {
      path: "parameters",
      title: "Parameters",
      View: Parameters,
      isHidden: isEnsemble && !searches,
    },
    { path: "winners", title: auto ? "Model" : "Winners", View: Winners },
    { path: "setup", title: "Setup", View: Setup },
    {
      path: "failures",
      title: "Failures",
      View: Failures,
      count: tasks.failed || undefined,
      isHidden: !hasFailures,
    },
  ];
}

function Experiment({
  experiment,
  tab,
}: {
  experiment: ExperimentView;
  tab?: string;
}) {
  const { id, work, config, auto } = experiment;
  const dataset = useQuery(datasetById(experiment.dataset)).data;
  const presentation = usePresentation(experiment, dataset);
  const action = useAction(id);
  const tabs = tabsOf(experiment);
  const View = tabs.find(({ path }) => path === tab)?.View;
  if (!View) return <NotFound />;
  const method = auto
    ? `${auto.effort} effort`
    : `${config.search.method} search of ${counted(work.candidates, "candidate")}`;
  const took = durationOf(experiment);
  return (
    <>
      <PageHead
        title={experiment.name}
        badge={<Status status={experiment.status} />}
        actions={
          <Actions
            experiment={experiment}
            dataset={dataset}
            action={action}
            // Beside a model and its predictions, they would be taken for those.
            hasExports={!auto || View === Comparison}
          />
        }
      >
        Predicts <b>{experiment.target}</b> in{" "}
        <Link href={pathOf("datasets", experiment.dataset)}>
          {experiment.datasetName}
        </Link>
        {` · ${method} · ${counted(work.folds, "fold")} · `}
        <Ago time={experiment.createdAt} />
        {took && `, in ${took}`}
      </PageHead>
      {action.error && <Notice tone="error">{action.error.message}</Notice>}
      <Notices
        tone="warning"
        messages={experiment.warnings.filter(isWaitingWarning)}
      />
      <Tabs
        base={pathOf("experiments", id)}
        tabs={tabs.filter(({ path, isHidden }) => !isHidden || path === tab)}
        current={tab}
      />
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
