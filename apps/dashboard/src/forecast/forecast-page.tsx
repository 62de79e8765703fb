import { type DatasetView, type ExperimentView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { MapPin } from "lucide-react";
import { Link } from "wouter";
import { useAddress } from "../address.js";
import { allDatasets, datasetById, experimentById } from "../api/queries.js";
import { canForecast, stationColumnsOf } from "../datasets/stations.js";
import { usePresentation } from "../experiment/presentation.js";
import { ExperimentPicker, latestExperiments } from "../experiments/picker.js";
import { PageHead } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { Forecaster } from "./forecaster.js";

const HEIGHT = 480;

function NothingToForecast({ title }: { title: string }) {
  return (
    <div className="card">
      <Empty
        icon={MapPin}
        title={title}
        action={
          <Link className="button" href="/experiments/new">
            New experiment
          </Link>
        }
      >
        A forecast needs a regression that has winners, on a dataset with
        latitude, longitude and a time.
      </Empty>
    </div>
  );
}

function WithDataset({
  experiment,
  dataset,
}: {
  experiment: ExperimentView;
  dataset: DatasetView;
}) {
  const presentation = usePresentation(experiment, dataset);
  const columns = stationColumnsOf(dataset);
  return columns && canForecast(experiment, dataset) ? (
    <Forecaster
      presentation={presentation}
      dataset={dataset}
      columns={columns}
    />
  ) : (
    <NothingToForecast title={`${experiment.name} cannot forecast`} />
  );
}

function WithExperiment({ experiment }: { experiment: ExperimentView }) {
  const dataset = useQuery(datasetById(experiment.dataset));
  return (
    <Loaded query={dataset} height={HEIGHT}>
      {(found) => <WithDataset experiment={experiment} dataset={found} />}
    </Loaded>
  );
}

function Chosen({ id }: { id: string }) {
  const experiment = useQuery(experimentById(id));
  return (
    <Loaded query={experiment} height={HEIGHT}>
      {(found) => <WithExperiment experiment={found} />}
    </Loaded>
  );
}

export default function ForecastPage() {
  const [address, change] = useAddress();
  const experiments = useQuery(latestExperiments());
  const datasets = useQuery(allDatasets);
  const isAble = (each: ExperimentView) =>
    canForecast(
      each,
      datasets.data?.find(({ id }) => id === each.dataset),
    );
  const id =
    address.get("experiment") ?? experiments.data?.items.find(isAble)?.id;
  const current = useQuery({
    ...experimentById(id ?? ""),
    enabled: id !== undefined,
  }).data;
  const chooser = (id || experiments.data?.nextCursor) && (
    <ExperimentPicker
      label="Experiment"
      layout="inline"
      blank={current ? undefined : "Choose one…"}
      current={current}
      isOffered={isAble}
      onChange={(experiment) =>
        change({
          experiment,
          latitude: null,
          longitude: null,
          date: null,
          inputs: null,
        })
      }
    />
  );
  return (
    <>
      <PageHead title="Forecast" actions={chooser}>
        A day’s hours at any place, by each winner, from the readings that came
        before.
      </PageHead>
      {id ? (
        <Chosen key={id} id={id} />
      ) : (
        <Loaded query={experiments} height={HEIGHT}>
          {() => (
            <Loaded query={datasets} height={HEIGHT}>
              {() => <NothingToForecast title="Nothing to forecast with yet" />}
            </Loaded>
          )}
        </Loaded>
      )}
    </>
  );
}
