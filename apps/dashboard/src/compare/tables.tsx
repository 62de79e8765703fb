import { ABSENT, counted, type ExperimentView } from "@gridfold/spec";
import { X } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { useAddress } from "../address.js";
import { pathOf } from "../api/queries.js";
import {
  presentationOf,
  type Presentation,
} from "../experiment/presentation.js";
import { bestOf, durationOf, GapBadge } from "../experiments/outcome.js";
import { formatCount } from "../format/quantities.js";
import { Check, toggled } from "../ui/controls.js";
import { ModelName, ParamList } from "../ui/model.js";
import { Card } from "../ui/page.js";
import { Empty } from "../ui/states.js";
import { Status } from "../ui/status.js";
import { Table } from "../ui/table.js";
import { compareSettings } from "./differences.js";

interface Props {
  experiments: ExperimentView[];
}

/** Experiments may share a name, so each also has a letter. */
export const letterOf = (index: number) =>
  String.fromCodePoint(65 + (index % 26)).repeat(1 + Math.floor(index / 26));

const corner = (title: string) => (
  <th key={title}>
    <span className="unseen">{title}</span>
  </th>
);

function testScore({
  experiment: { winners, best, metric },
  score,
  range,
}: Presentation): ReactNode {
  const winner = winners.find(({ model }) => model === best?.model);
  return (
    winner?.test && (
      <>
        <b>{score(winner.test[metric])}</b>{" "}
        <span className="note">
          {winner.testInterval && `95%: ${range(winner.testInterval)}`}
        </span>
      </>
    )
  );
}

const RESULTS: [string, (presentation: Presentation) => ReactNode][] = [
  [
    "Status",
    ({ experiment }) => (
      <div className="row tight">
        <Status status={experiment.status} />
        <GapBadge experiment={experiment} />
      </div>
    ),
  ],
  [
    "Best model",
    ({ experiment: { best }, colorOf }) =>
      best && <ModelName name={best.model} color={colorOf(best.model)} />,
  ],
  [
    "Parameters",
    (presentation) =>
      presentation.experiment.best && (
        <ParamList
          params={presentation.searched(
            presentation.experiment.best.model,
            presentation.experiment.best.params,
          )}
        />
      ),
  ],
  [
    "Validation",
    ({ experiment: { best }, score, title }) =>
      best && (
        <>
          <b>{score(best.mean)}</b>{" "}
          <span className="note">
            {best.std !== null && `± ${score(best.std)}`} {title}
          </span>
        </>
      ),
  ],
  ["Test", testScore],
  [
    "Expected",
    ({ experiment, score }) => score(experiment.verdict?.expected?.score),
  ],
  [
    "Baseline",
    ({ experiment, score }) => score(experiment.verdict?.baseline?.mean),
  ],
  [
    "Rows",
    ({ experiment: { rows } }) =>
      `${formatCount(rows.train)} train, ${formatCount(rows.test)} test`,
  ],
  [
    "Work",
    ({ experiment: { work, auto } }) =>
      `${auto ? `${auto.effort} effort, ` : ""}${counted(work.candidates, "candidate")}, ${counted(work.folds, "fold")}`,
  ],
  ["Took", ({ experiment }) => durationOf(experiment)],
];

export function Results({ experiments }: Props) {
  const [address, change] = useAddress();
  const presentations = experiments.map((each) =>
    presentationOf({ ...each, best: bestOf(each) }),
  );
  const heads = experiments.map(({ id, name }, index) => (
    <th key={id}>
      <span className="badge">{letterOf(index)}</span>{" "}
      <Link className="title-link" href={pathOf("experiments", id)}>
        {name}
      </Link>{" "}
      <button
        className="button quiet small remove"
        aria-label={`Remove ${name}`}
        onClick={() => change({ id: toggled(address.getAll("id"), id, false) })}
      >
        <X />
      </button>
    </th>
  ));
  return (
    <div className="card comparison">
      <Table label="Results" head={[corner("Result"), heads]}>
        {RESULTS.map(([title, show]) => (
          <tr key={title}>
            <th scope="row">{title}</th>
            {presentations.map((presentation) => (
              <td key={presentation.experiment.id}>
                {show(presentation) ?? ABSENT}
              </td>
            ))}
          </tr>
        ))}
      </Table>
    </div>
  );
}

export function Settings({ experiments }: Props) {
  const [address, change] = useAddress();
  const showsAll = address.has("all");
  const settings = compareSettings(experiments).filter(
    ({ differs }) => showsAll || differs,
  );
  const heads = experiments.map(({ id, name }, index) => (
    <th key={id}>
      <span className="badge">{letterOf(index)}</span> {name}
    </th>
  ));
  return (
    <div className="comparison">
      <Card
        title="Config differences"
        tools={
          <Check
            checked={showsAll}
            onChange={(isOn) => change({ all: isOn || null })}
          >
            Show what is equal too
          </Check>
        }
        flush
      >
        {settings.length === 0 ? (
          <Empty title="The configs are the same" />
        ) : (
          <Table label="Config differences" head={[corner("Setting"), heads]}>
            {settings.map(({ key, values, differs }) => (
              <tr key={key}>
                <th scope="row">
                  {key.split(/(?<=\.)/).map((part, index) => (
                    <span key={index}>
                      {part}
                      <wbr />
                    </span>
                  ))}
                </th>
                {values.map((value, index) => (
                  <td
                    key={index}
                    className={
                      differs && value !== undefined ? undefined : "muted"
                    }
                  >
                    {value ?? ABSENT}
                  </td>
                ))}
              </tr>
            ))}
          </Table>
        )}
      </Card>
    </div>
  );
}
