import { lazy, Suspense } from "react";
import { Route, Switch, useLocation } from "wouter";
import { ExperimentPage } from "./experiment/experiment-page.js";
import { ExperimentsPage } from "./experiments/experiments-page.js";
import { CrashBoundary } from "./shell/crash-boundary.js";
import { NotFound } from "./shell/not-found.js";
import { TopBar } from "./shell/top-bar.js";
import { Skeleton } from "./ui/states.js";

const ComparePage = lazy(() => import("./compare/compare-page.js"));
const DatasetPage = lazy(() => import("./datasets/dataset-page.js"));
const DatasetsPage = lazy(() => import("./datasets/datasets-page.js"));
const EditorPage = lazy(() => import("./editor/editor-page.js"));
const FitPage = lazy(() => import("./fit/fit-page.js"));
const ForecastPage = lazy(() => import("./forecast/forecast-page.js"));
const WorkersPage = lazy(() => import("./workers/workers-page.js"));

export function App() {
  const [location] = useLocation();
  return (
    <>
      <a className="skip-link" href="#main">
        Skip to the content
      </a>
      <TopBar />
      <main id="main" tabIndex={-1}>
        <CrashBoundary location={location}>
          <Suspense fallback={<Skeleton height={320} />}>
            <Switch>
              <Route path="/" component={ExperimentsPage} />
              <Route path="/experiments" component={ExperimentsPage} />
              <Route path="/experiments/new" component={EditorPage} />
              <Route path="/experiments/:id/:tab?">
                {({ id, tab }) => <ExperimentPage key={id} id={id} tab={tab} />}
              </Route>
              <Route path="/fit" component={FitPage} />
              <Route path="/compare" component={ComparePage} />
              <Route path="/forecast" component={ForecastPage} />
              <Route path="/datasets" component={DatasetsPage} />
              <Route path="/datasets/:id/:tab?">
                {({ id, tab }) => <DatasetPage key={id} id={id} tab={tab} />}
              </Route>
              <Route path="/workers" component={WorkersPage} />
              <Route component={NotFound} />
            </Switch>
          </Suspense>
        </CrashBoundary>
      </main>
    </>
  );
}
