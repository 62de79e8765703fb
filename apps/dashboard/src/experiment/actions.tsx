import {
  hasEnded,
  type DatasetView,
  type ExperimentView,
} from "@gridfold/spec";
import { useMutation } from "@tanstack/react-query";
import { CircleStop, Copy, Download, MapPin, RotateCw } from "lucide-react";
import { Link, useLocation } from "wouter";
import { addressOf } from "../address.js";
import { noteChange } from "../api/live.js";
import { pathOf } from "../api/queries.js";
import { API, post } from "../api/request.js";
import { canForecast } from "../datasets/stations.js";
import { DeleteButton } from "../ui/delete-button.js";

/** Each of these answers an experiment: this one, or for `widen` a new one, which is then shown. */
export function useAction(id: string) {
  const [, navigate] = useLocation();
  return useMutation({
    mutationFn: (verb: "cancel" | "retry" | "widen") =>
      post<ExperimentView>(pathOf("experiments", id, verb)),
    onSuccess(answer) {
      noteChange({ kind: "experiment", id: answer.id });
      if (answer.id !== id) navigate(pathOf("experiments", answer.id));
    },
  });
}

interface Props {
  experiment: ExperimentView;
  dataset: DatasetView | undefined;
  action: ReturnType<typeof useAction>;
  hasExports: boolean;
}

function Exports({ id }: { id: string }) {
  return ["CSV", "JSON"].map((format) => (
    <a
      key={format}
      className="button"
      aria-label={`Export as ${format}`}
      title={`The leaderboard as ${format}`}
      download
      href={
        API +
        addressOf(pathOf("experiments", id, "export"), {
          format: format.toLowerCase(),
        })
      }
    >
      <Download /> {format}
    </a>
  ));
}

export function Actions({ experiment, dataset, action, hasExports }: Props) {
  const { id, name, status } = experiment;
  return (
    <>
      {!hasEnded(status) && (
        <button
          className="button"
          disabled={action.isPending}
          onClick={() => action.mutate("cancel")}
        >
          <CircleStop /> Cancel
        </button>
      )}
      {(status === "failed" || status === "cancelled") && (
        <button
          className="button primary"
          disabled={action.isPending}
          onClick={() => action.mutate("retry")}
        >
          <RotateCw /> Retry
        </button>
      )}
      {canForecast(experiment, dataset) && (
        <Link
          className="button"
          href={addressOf("/forecast", { experiment: id })}
        >
          <MapPin /> Forecast
        </Link>
      )}
      <Link
        className="button"
        href={addressOf("/experiments/new", { from: id })}
      >
        <Copy /> Clone and edit
      </Link>
      {hasExports && <Exports id={id} />}
      {hasEnded(status) && (
        <DeleteButton
          kind="experiment"
          id={id}
          name={name}
          consequence="Its scores, forecasts and saved models go with it."
        />
      )}
    </>
  );
}
