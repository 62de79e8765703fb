import {
  ABSENT,
  hasEnded,
  isWaitingWarning,
  METRICS,
  scoreFormat,
  type ExperimentView,
} from "@gridfold/spec";
import { Link } from "wouter";
import { pathOf } from "../api/queries.js";
import { modelColors } from "../charts/colors.js";
import { formatCount } from "../format/quantities.js";
import { shortened } from "../format/text.js";
import { Ago } from "../ui/clock.js";
import { ModelName } from "../ui/model.js";
import { Meter, progressText, Status } from "../ui/status.js";
import { bestOf, durationOf, GapBadge } from "./outcome.js";

interface RowProps {
  experiment: ExperimentView;
  isPicked: boolean;
  onPick: (isPicked: boolean) => void;
}

export function Row({ experiment, isPicked, onPick }: RowProps) {
  const { id, name, status, progress, metric } = experiment;
  const best = bestOf(experiment);
  return (
    <tr>
      <td className="snug">
        <input
          type="checkbox"
          aria-label={`Compare ${name}`}
          checked={isPicked}
          onChange={({ target }) => onPick(target.checked)}
        />
      </td>
      <th scope="row" className="prose">
        <Link className="title-link" href={pathOf("experiments", id)}>
          {name}
        </Link>
        <div className="note">
          {experiment.target} in {experiment.datasetName}
        </div>
      </th>
      <td>
        {status === "running" ? (
          <div className="run-progress">
            <Meter label={`Progress of ${name}`} fraction={progress.fraction} />
            <span className="note">{progressText(progress)}</span>
          </div>
        ) : (
          <Status status={status} />
        )}
        {experiment.warnings.some(isWaitingWarning) && (
          <div className="note">Waiting for a trainer</div>
        )}
      </td>
      <td className="roomy">
        {best ? (
          <ModelName
            name={best.model}
            color={modelColors(experiment.config.models)(best.model)}
          />
        ) : (
          ABSENT
        )}
      </td>
      <td className="number">
        {best ? <b>{scoreFormat(best.mean)(best.mean)}</b> : ABSENT}
        <div className="note">
          {best && METRICS[metric].title}
          {best && !hasEnded(status) && " so far"}
        </div>
        {best && (
          <div className="note cramped">{shortened(best.model, 10)}</div>
        )}
      </td>
      <td className="roomy">
        <GapBadge experiment={experiment} />
      </td>
      <td className="number roomy">
        {formatCount(experiment.work.candidates)}
      </td>
      <td className="number roomy">{durationOf(experiment) ?? ABSENT}</td>
      <td className="number roomy muted">
        <Ago time={experiment.createdAt} />
      </td>
    </tr>
  );
}

export const HEAD = (
  <>
    <th>
      <span className="unseen">Compare</span>
    </th>
    <th>Experiment</th>
    <th>Status</th>
    <th className="roomy">Best model</th>
    <th className="number">Best score</th>
    <th className="roomy">Verdict</th>
    <th className="number roomy">Candidates</th>
    <th className="number roomy">Took</th>
    <th className="number roomy">Submitted</th>
  </>
);
