import { counted, type DatasetView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { CircleAlert, Plus, Sparkles } from "lucide-react";
import type { ComponentType } from "react";
import { Link } from "wouter";
import { addressOf } from "../address.js";
import { pathOf, read } from "../api/queries.js";
import { isMissing } from "../api/request.js";
import { formatBytes, formatPercent } from "../format/quantities.js";
import { Missing, NotFound } from "../shell/not-found.js";
import { Ago } from "../ui/clock.js";
import { DeleteButton } from "../ui/delete-button.js";
import { Card, PageHead, Tabs, type Tab } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { capitalized } from "../format/text.js";
import { Meter, Status } from "../ui/status.js";
import { CorrelationMap } from "./correlation-map.js";
import { GroupedQuery } from "./grouped-query.js";
import { Profiles } from "./profiles.js";
import { SeasonMap } from "./season-map.js";
import { Summary } from "./summary.js";

const TABS: (Tab & { View: ComponentType<{ dataset: DatasetView }> })[] = [
  { title: "Summary", View: Summary },
  { path: "columns", title: "Columns", View: Profiles },
  { path: "correlations", title: "Correlations", View: CorrelationMap },
  { path: "seasons", title: "Seasons", View: SeasonMap },
  { path: "query", title: "Query", View: GroupedQuery },
];

function Dataset({ dataset, tab }: { dataset: DatasetView; tab?: string }) {
  const { id, name, status, progress, rows, columns, bytes } = dataset;
  const View = TABS.find(({ path }) => path === tab)?.View;
  if (!View) return <NotFound />;
  const actions = (
    <>
      {status === "ready" && (
        <>
          <Link
            className="button primary"
            href={addressOf("/fit", { dataset: id })}
          >
            <Sparkles /> Fit a model
          </Link>
          <Link
            className="button"
            href={addressOf("/experiments/new", { dataset: id })}
          >
            <Plus /> New experiment
          </Link>
        </>
      )}
      {status !== "importing" && (
        <DeleteButton
          kind="dataset"
          id={id}
          name={name}
          consequence="Its rows are removed from the database."
        />
      )}
    </>
  );
  return (
    <>
      <PageHead
        title={name}
        badge={<Status status={status} />}
        actions={actions}
      >
        {rows !== null &&
          `${counted(rows, "row")} · ${counted(columns.length, "column")} · ${formatBytes(bytes ?? 0)} · `}
        uploaded <Ago time={dataset.createdAt} />
      </PageHead>
      {status === "importing" && (
        <Card
          title="Importing"
          note={
            progress &&
            `${capitalized(progress.stage)} · ${formatPercent(progress.fraction)}`
          }
        >
          <Meter label="Import" fraction={progress?.fraction ?? 0} />
        </Card>
      )}
      {status === "failed" && (
        <div className="card">
          <Empty
            icon={CircleAlert}
            title="The import failed"
            action={
              <Link className="button" href="/datasets">
                Upload again
              </Link>
            }
          >
            {dataset.error}
          </Empty>
        </div>
      )}
      {status === "ready" && (
        <>
          <Tabs base={pathOf("datasets", id)} tabs={TABS} current={tab} />
          <View dataset={dataset} />
        </>
      )}
    </>
  );
}

export default function DatasetPage({ id, tab }: { id: string; tab?: string }) {
  // The address may hold a name, while changes are announced by id.
  const query = useQuery(
    read<DatasetView>(["datasets"], pathOf("datasets", id)),
  );
  if (isMissing(query.error)) return <Missing what="dataset" list="datasets" />;
  return (
    <Loaded query={query} height={420}>
      {(dataset) => <Dataset dataset={dataset} tab={tab} />}
    </Loaded>
  );
}
