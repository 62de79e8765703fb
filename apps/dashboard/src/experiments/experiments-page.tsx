import {
  ABSENT,
  EXPERIMENT_STATUSES,
  hasEnded,
  METRICS,
  scoreFormat,
  type ExperimentView,
} from "@gridfold/spec";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { FlaskConical, Plus, SearchX, Sparkles } from "lucide-react";
import { useState } from "react";
import { Link } from "wouter";
import { addressOf, chosen, useAddress } from "../address.js";
import { experimentList, pathOf } from "../api/queries.js";
import { modelColors } from "../charts/colors.js";
import { formatCount } from "../format/quantities.js";
import { Ago } from "../ui/clock.js";
import { Input, Select, toggled } from "../ui/controls.js";
import { ModelName } from "../ui/model.js";
import { PageHead } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { capitalized, shortened } from "../format/text.js";
import { Meter, progressText, Status } from "../ui/status.js";
import { Pager, Table, useCursor } from "../ui/table.js";
import { useSettled } from "../ui/use-settled.js";
import { bestOf, durationOf, GapBadge } from "./outcome.js";

const PAGE_SIZE = 30;

interface RowProps {
  experiment: ExperimentView;
  isPicked: boolean;
  onPick: (isPicked: boolean) => void;
}

function Row({ experiment, isPicked, onPick }: RowProps) {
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

const HEAD = (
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

function NoneYet() {
  return (
    <Empty
      icon={FlaskConical}
      title="No experiments yet"
      action={
        <Link className="button primary large" href="/fit">
          Fit your first model
        </Link>
      }
    >
      Drop a file, pick the column to predict, and Gridfold finds a model for
      it. What you start with <code>gridfold fit</code> or{" "}
      <code>gridfold run</code> shows here too.
    </Empty>
  );
}

function NoMatch() {
  const [, change] = useAddress();
  return (
    <Empty
      icon={SearchX}
      title="No experiment matches"
      action={
        <button
          className="button"
          onClick={() => change({ search: null, status: null, after: null })}
        >
          Clear the filters
        </button>
      }
    />
  );
}

function Toolbar({
  search,
  status,
  picked,
}: {
  search: string;
  status: string | undefined;
  picked: string[];
}) {
  const [, change] = useAddress();
  return (
    <div className="row toolbar">
      <div className="search-box">
        <Input
          label="Search experiments"
          layout="hidden"
          type="search"
          placeholder="Name, target or dataset"
          value={search}
          onChange={(text) => change({ search: text, after: null })}
        />
      </div>
      <Select
        label="Status"
        layout="hidden"
        blank="Any status"
        value={status ?? ""}
        options={EXPERIMENT_STATUSES.map((value) => ({
          value,
          title: capitalized(value),
        }))}
        onChange={(value) => change({ status: value, after: null })}
      />
      {picked.length > 0 && (
        <Link className="button" href={addressOf("/compare", { id: picked })}>
          Compare {picked.length} selected
        </Link>
      )}
    </div>
  );
}

export function ExperimentsPage() {
  const [address] = useAddress();
  const [picked, setPicked] = useState<string[]>([]);
  const search = address.get("search") ?? "";
  const status = chosen(address.get("status"), EXPERIMENT_STATUSES);
  const filters = {
    search: useSettled(search.trim()),
    status,
    cursor: useCursor(),
  };
  const list = useQuery({
    ...experimentList({ ...filters, limit: PAGE_SIZE }),
    placeholderData: keepPreviousData,
  });
  const isFiltered =
    list.isPlaceholderData || Object.values(filters).some(Boolean);
  return (
    <>
      <PageHead
        title="Experiments"
        actions={
          <>
            <Link className="button primary" href="/fit">
              <Sparkles /> Fit a model
            </Link>
            <Link className="button" href="/experiments/new">
              <Plus /> New experiment
            </Link>
          </>
        }
      />
      <div className="card">
        <Toolbar search={search} status={status} picked={picked} />
        <Loaded query={list} height={280}>
          {(page) => {
            if (page.items.length === 0) {
              return isFiltered ? <NoMatch /> : <NoneYet />;
            }
            return (
              <>
                <Table label="Experiments" head={HEAD}>
                  {page.items.map((experiment) => (
                    <Row
                      key={experiment.id}
                      experiment={experiment}
                      isPicked={picked.includes(experiment.id)}
                      onPick={(isPicked) =>
                        setPicked(toggled(picked, experiment.id, isPicked))
                      }
                    />
                  ))}
                </Table>
                <Pager page={page} size={PAGE_SIZE} />
              </>
            );
          }}
        </Loaded>
      </div>
    </>
  );
}
