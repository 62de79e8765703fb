import { forecastRequest, traitsOf, type DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { chosen, useAddress, type Settings } from "../address.js";
import type { Place } from "../charts/map.js";
import type { StationColumns } from "../datasets/stations.js";
import { readYaml } from "../editor/config-text.js";
import type { Presentation } from "../experiment/presentation.js";
import { formatCount, formatPlace } from "../format/quantities.js";
import { Input, Select, Toggle } from "../ui/controls.js";
import { Card } from "../ui/page.js";
import { Loaded, Skeleton } from "../ui/states.js";
import { HourlyForecast } from "./hourly-forecast.js";
import { hasKernelWidths, KernelWeights } from "./kernel-weights.js";
import {
  MOST_STATIONS,
  observedDaysAt,
  stationsOf,
  type Station,
} from "./places.js";
import { StationMap } from "./station-map.js";

interface Props {
  presentation: Presentation;
  dataset: DatasetView;
  columns: StationColumns;
}

const CUTOFFS = [
  { value: "day", title: "The day" },
  { value: "hour", title: "Each hour" },
];

const HOURS = Array.from({ length: 25 }, (_, hour) => hour);

/** Text that is not YAML is sent as it is, and refused with the other faults of a request. */
function readInputs(text: string): unknown {
  try {
    return readYaml(text) ?? undefined;
  } catch {
    return text;
  }
}

/** What the address asks for. The rest comes from the config's forecast, or else from the busiest station. */
function useRequest(
  { presentation, dataset, columns }: Props,
  stations: Station[],
) {
  const { id, config } = presentation.experiment;
  const [address, changeAddress] = useAddress();
  const [asked] = config.forecasts;
  const start = asked ?? stations[0];
  const typed = {
    latitude: address.get("latitude") ?? String(start?.latitude ?? ""),
    longitude: address.get("longitude") ?? String(start?.longitude ?? ""),
  };
  const position = {
    latitude: parseFloat(typed.latitude),
    longitude: parseFloat(typed.longitude),
  };
  const place = forecastRequest
    .pick({ latitude: true, longitude: true })
    .safeParse(position).data;
  const days = useQuery(observedDaysAt(dataset.id, columns, place));
  const lastDay = String(
    dataset.columns.find(({ name }) => name === columns.time)?.max,
  ).slice(0, 10);
  const date =
    address.get("date") ??
    asked?.date ??
    (days.isLoading ? undefined : (days.data?.[0] ?? lastDay));
  const cutoff =
    chosen(address.get("cutoff"), ["day", "hour"]) ?? asked?.cutoff ?? "day";
  const inputs = address.get("inputs") ?? "";
  return {
    inputs,
    typed,
    place,
    date,
    cutoff,
    days: days.data ?? [],
    request: date && {
      ...position,
      date,
      hours: HOURS,
      cutoff,
      inputs: readInputs(inputs) ?? asked?.inputs,
    },
    // The address spells out the whole request, since the defaults change with the data.
    change: (settings: Settings) =>
      changeAddress({ experiment: id, ...typed, date, cutoff, ...settings }),
  };
}

type Chosen = ReturnType<typeof useRequest>;

function PlaceFields({
  stations,
  station,
  chosen: { typed, date, cutoff, change },
  pick,
}: {
  stations: Station[];
  station: number;
  chosen: Chosen;
  pick: (place: Place) => void;
}) {
  const stationOptions = stations
    .map(({ name }, index) => ({ value: String(index), title: name }))
    .sort((a, b) => a.title.localeCompare(b.title, "en", { numeric: true }));
  return (
    <div className="fields place">
      <Select
        label="Station"
        blank="None"
        value={station < 0 ? "" : String(station)}
        options={stationOptions}
        onChange={(index) => index && pick(stations[Number(index)] as Station)}
      />
      <Input
        label="Latitude"
        type="number"
        step="any"
        min={-90}
        max={90}
        value={typed.latitude}
        onChange={(latitude) => change({ latitude })}
      />
      <Input
        label="Longitude"
        type="number"
        step="any"
        min={-180}
        max={180}
        value={typed.longitude}
        onChange={(longitude) => change({ longitude })}
      />
      <Input
        label="Date"
        type="date"
        value={date ?? ""}
        onChange={(text) => change({ date: text })}
      />
      <Select
        label="Readings before"
        value={cutoff}
        options={CUTOFFS}
        onChange={(value) => change({ cutoff: value })}
      />
    </div>
  );
}

function ObservedDays({ days, date, change }: Chosen) {
  return (
    <div
      className="row tight"
      role="group"
      aria-label="Days with readings here"
    >
      <span className="note">Observed on</span>
      {days.map((day) => (
        <Toggle
          key={day}
          checked={day === date}
          onChange={() => change({ date: day })}
        >
          {day}
        </Toggle>
      ))}
    </div>
  );
}

function Kernels({ presentation }: { presentation: Presentation }) {
  const kernels = presentation.experiment.winners
    .filter(({ type }) => hasKernelWidths(type))
    .map(({ model, params }) => ({
      name: model,
      color: presentation.colorOf(model),
      params,
    }));
  return (
    kernels.length > 0 && (
      <Card
        title="Kernel weights"
        note="How much a reading counts, by its distance from the place, the day and the hour."
      >
        <KernelWeights kernels={kernels} />
      </Card>
    )
  );
}

function Chooser({ stations, ...props }: Props & { stations: Station[] }) {
  const { presentation, columns } = props;
  const chosen = useRequest(props, stations);
  const { inputs, place, days, request, change } = chosen;
  const pick = ({ latitude, longitude }: Place) =>
    change({ latitude, longitude });
  const station = stations.findIndex(
    ({ latitude, longitude }) =>
      latitude === place?.latitude && longitude === place.longitude,
  );
  const where =
    place &&
    (station >= 0 && columns.station
      ? `Station ${stations[station]?.name}`
      : formatPlace(place));
  const cut =
    stations.length === MOST_STATIONS
      ? ` These are the ${formatCount(MOST_STATIONS)} with the most readings.`
      : "";
  return (
    <div className="side-by-side forecast">
      <Card
        title="Place and date"
        note={`Click a station, or anywhere else.${cut}`}
      >
        <PlaceFields {...{ stations, station, chosen, pick }} />
        {presentation.experiment.winners.some(
          ({ type }) => traitsOf(type).reads === "features",
        ) && (
          <Input
            label="Other inputs"
            placeholder="Such as {elevation: 120}"
            value={inputs}
            onChange={(text) => change({ inputs: text })}
          />
        )}
        {stations.length > 0 && (
          <StationMap stations={stations} place={place} onPick={pick} />
        )}
        {days.length > 0 && <ObservedDays {...chosen} />}
      </Card>
      <div className="stack">
        {request ? (
          <HourlyForecast
            presentation={presentation}
            title={where ? `${where}, ${request.date}` : request.date}
            request={request}
          />
        ) : (
          <Skeleton height={440} />
        )}
        <Kernels presentation={presentation} />
      </div>
    </div>
  );
}

export function Forecaster(props: Props) {
  const { presentation, dataset, columns } = props;
  const target = dataset.columns.find(
    ({ name }) => name === presentation.experiment.target,
  )?.name;
  const stations = useQuery(stationsOf(dataset.id, columns, target));
  return (
    <Loaded query={stations} height={480}>
      {(found) => <Chooser {...props} stations={found} />}
    </Loaded>
  );
}
