import {
  ABSENT,
  formatDuration,
  splitLog,
  type LeaderboardItem,
} from "@gridfold/spec";
import { formatParam, formatPercent } from "../../format/quantities.js";
import { Log } from "../../ui/fault.js";
import { Message } from "../../ui/message.js";
import { ModelName, ParamList } from "../../ui/model.js";
import { Status } from "../../ui/status.js";
import type { Presentation } from "../presentation.js";

interface Props {
  presentation: Presentation;
  item: LeaderboardItem;
}

function Standing({ presentation, item }: Props) {
  const { rank, status, mean, share, error, difference, tiedWithBest } = item;
  if (rank === 1) return <span className="badge good">Best</span>;
  if (rank === null || mean === null) {
    return (
      <>
        <Status status={status} />{" "}
        <span className="note prose">
          {error ? (
            <Message text={splitLog(error).text} />
          ) : (
            share !== undefined && `at ${formatPercent(share)} of a full fit`
          )}
        </span>
        {error && <Log message={error} isOpen={false} />}
      </>
    );
  }
  return (
    <span className="gap">
      <span>
        {presentation.signed(
          difference?.mean ??
            mean - (presentation.experiment.best?.mean ?? mean),
        )}
      </span>
      {difference && (
        <span className="note roomy" title="95% interval">
          {presentation.range(difference, presentation.signed)}
        </span>
      )}
      {tiedWithBest && <span className="badge active">Tied</span>}
    </span>
  );
}

export function LeaderboardRow({
  presentation,
  item,
  paramColumns,
  foldColumns,
}: Props & { paramColumns: string[]; foldColumns: number }) {
  const { rank, model, params, mean, std, folds, fitMs, reused } = item;
  const foldCount = presentation.experiment.work.folds;
  const searched = <ParamList params={presentation.searched(model, params)} />;
  return (
    <tr>
      <td className="snug muted">{rank ?? ABSENT}</td>
      <th scope="row">
        <ModelName name={model} color={presentation.colorOf(model)} />
        {!presentation.experiment.auto && (
          <div className="cramped">{searched}</div>
        )}
      </th>
      {paramColumns.map((name) => (
        <td key={name} className="number roomy">
          {formatParam(params[name])}
        </td>
      ))}
      {paramColumns.length === 0 && <td className="roomy">{searched}</td>}
      <td className="number">
        {rank === null ? (
          <span className="muted">{presentation.score(mean)}</span>
        ) : (
          <b>{presentation.score(mean)}</b>
        )}
      </td>
      {foldCount > 1 && (
        <td className="number roomy muted">{presentation.score(std)}</td>
      )}
      <td>
        <Standing presentation={presentation} item={item} />
      </td>
      {Array.from({ length: foldColumns }, (_, fold) => (
        <td key={fold} className="number roomy muted">
          {presentation.score(folds[fold])}
        </td>
      ))}
      {foldCount > 1 && foldColumns === 0 && (
        <td className="roomy">
          <details className="folds">
            <summary>{foldCount} scores</summary>
            {folds.map((score) => presentation.score(score)).join(", ")}
          </details>
        </td>
      )}
      <td className="number roomy muted">
        {reused
          ? "reused"
          : typeof fitMs === "number"
            ? formatDuration(fitMs)
            : ABSENT}
      </td>
    </tr>
  );
}
