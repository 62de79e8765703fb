import { counted, type DatasetView, type ExperimentView } from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { Link } from "wouter";
import { experimentList, pathOf, previewOf } from "../api/queries.js";
import { formatCount } from "../format/quantities.js";
import { Ago } from "../ui/clock.js";
import { Card, Facts } from "../ui/page.js";
import { Empty, Loaded, Notices } from "../ui/states.js";
import { Status } from "../ui/status.js";
import { Table } from "../ui/table.js";
import { ResultTable } from "./result-table.js";

const PREVIEW_ROWS = 12;
const RECENT_EXPERIMENTS = 6;

function Report({
  dataset: { id, report, rows, warnings },
}: {
  dataset: DatasetView;
}) {
  const emptied = report?.emptied.map(({ column, reason, count }) => (
    <div key={`${column} ${reason}`}>
      {counted(count, "value")} of <b>{column}</b>: {reason}
    </div>
  ));
  return (
    <Card title="Import report">
      <Facts
        facts={[
          [
            "Read as",
            report && `${report.format}, from ${counted(report.files, "file")}`,
          ],
          [
            "Rows",
            report &&
              `${formatCount(rows ?? 0)} kept of ${formatCount(report.rowsRead)} read`,
          ],
          ["Emptied", emptied?.length ? emptied : "Nothing"],
          ["Id", id],
        ]}
      />
      <div className="notices">
        <Notices tone="warning" messages={warnings} />
      </div>
    </Card>
  );
}

function Uses({ experiments }: { experiments: ExperimentView[] }) {
  if (experiments.length === 0) {
    return <Empty title="None uses this dataset yet" />;
  }
  return (
    <Table
      label="Latest experiments"
      head={
        <>
          <th>Experiment</th>
          <th>Status</th>
          <th className="number">Submitted</th>
        </>
      }
    >
      {experiments.map(({ id, name, status, createdAt }) => (
        <tr key={id}>
          <th scope="row" className="prose">
            <Link className="title-link" href={pathOf("experiments", id)}>
              {name}
            </Link>
          </th>
          <td>
            <Status status={status} />
          </td>
          <td className="number muted">
            <Ago time={createdAt} />
          </td>
        </tr>
      ))}
    </Table>
  );
}

export function Summary({ dataset }: { dataset: DatasetView }) {
  const preview = useQuery(previewOf(dataset.id, PREVIEW_ROWS));
  const experiments = useQuery(
    experimentList({ dataset: dataset.id, limit: RECENT_EXPERIMENTS }),
  );
  return (
    <>
      <div className="columns">
        <Report dataset={dataset} />
        <Card title="Latest experiments" flush>
          <Loaded query={experiments} height={120}>
            {({ items }) => <Uses experiments={items} />}
          </Loaded>
        </Card>
      </div>
      <Card title="First rows" flush>
        <Loaded query={preview} height={300}>
          {(result) => <ResultTable label="First rows" result={result} />}
        </Loaded>
      </Card>
    </>
  );
}
