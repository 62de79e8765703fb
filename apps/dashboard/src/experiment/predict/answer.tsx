import {
  formatNumber,
  scoreFormat,
  type Cell,
  type ModelView,
  type Predictions,
} from "@gridfold/spec";
import { formatPercent, formatPoints } from "../../format/quantities.js";
import { Notices } from "../../ui/states.js";
import { ReasonsTable } from "./reasons-table.js";

const MOST_CLASSES = 5;

/** An answer with what was asked, since the form may have moved on. */
export interface Answered {
  row: Record<string, Cell | undefined>;
  interval: number | undefined;
  answer: Predictions;
}

interface Props extends Answered {
  model: ModelView;
  unit: string | undefined;
}

function formatOf({ predictions, upper }: Predictions) {
  return scoreFormat(
    Math.max(Math.abs(Number(predictions[0])), Math.abs(upper?.[0] ?? 0)),
  );
}

export function predictedText(
  { classes }: ModelView,
  answer: Predictions,
): string {
  const [value] = answer.predictions;
  return classes ? String(value) : formatOf(answer)(Number(value));
}

function Range({ answer, interval }: Props) {
  const [lower, upper] = [answer.lower?.[0], answer.upper?.[0]];
  const format = formatOf(answer);
  return (
    interval !== undefined &&
    lower !== undefined && (
      <p>
        Likely between <b>{format(lower)}</b> and <b>{format(upper)}</b>.{" "}
        <span className="muted">
          About {formatPercent(interval)} of true values fall in such an
          interval.
        </span>
      </p>
    )
  );
}

function Chances({ model: { classes = [], threshold }, answer }: Props) {
  const likeliest = classes
    .map((label, at) => ({
      label: String(label),
      probability: answer.classProbabilities?.[0]?.[at] ?? 0,
    }))
    .sort((a, b) => b.probability - a.probability)
    .slice(0, MOST_CLASSES);
  return (
    <>
      <dl className="chances">
        {likeliest.map(({ label, probability }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd className="share">
              <span className="number">{formatPoints(probability)}</span>
              <span style={{ width: `${100 * probability}%` }} />
            </dd>
          </div>
        ))}
      </dl>
      {threshold !== undefined && (
        <p className="note">
          A probability above {formatNumber(100 * threshold, 3)}% counts as{" "}
          {String(classes[1])}.
        </p>
      )}
    </>
  );
}

export function Answer(props: Props) {
  const { model, row, answer, unit } = props;
  const { classes } = model;
  const contributions = answer.contributions?.[0];
  const [baseValue] = [answer.baseValue].flat();
  const explained = classes?.length === 2 ? classes[1] : answer.predictions[0];
  return (
    <>
      <div className="card-body" role="status">
        <p className="predicted">
          {predictedText(model, answer)} {unit && <small>{unit}</small>}
        </p>
        {classes ? <Chances {...props} /> : <Range {...props} />}
        <div className="notices">
          <Notices tone="warning" messages={answer.warnings ?? []} />
        </div>
      </div>
      {contributions && baseValue !== undefined && (
        <ReasonsTable
          {...{ row, contributions, baseValue }}
          explained={classes && `${model.target} is ${explained}`}
        />
      )}
    </>
  );
}
