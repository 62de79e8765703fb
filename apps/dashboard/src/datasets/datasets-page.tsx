import { ABSENT, counted, type DatasetView } from "@gridfold/spec";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Database } from "lucide-react";
import { Link } from "wouter";
import { datasetList, pathOf } from "../api/queries.js";
import { formatBytes, formatCount } from "../format/quantities.js";
import { Ago } from "../ui/clock.js";
import { PageHead } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { Meter, Status } from "../ui/status.js";
import { Pager, Table, useCursor } from "../ui/table.js";
import { Uploader } from "./uploader.js";

const PAGE_SIZE = 30;

const HEAD = (
  <>
    <th>Dataset</th>
    <th>Status</th>
    <th className="number">Rows</th>
    <th className="number roomy">Columns</th>
    <th className="number roomy">Format</th>
    <th className="number roomy">Stored</th>
    <th className="number roomy">Uploaded</th>
  </>
);

function Row({ dataset }: { dataset: DatasetView }) {
  const { id, name, status, progress, rows, columns, bytes, report, warnings } =
    dataset;
  return (
    <tr>
      <th scope="row" className="prose">
        <Link className="title-link" href={pathOf("datasets", id)}>
          {name}
        </Link>
      </th>
      <td>
        {status === "importing" && progress ? (
          <Meter label={`Import of ${name}`} fraction={progress.fraction} />
        ) : (
          <Status status={status} />
        )}{" "}
        {warnings.length > 0 && (
          <span className="note roomy">{counted(warnings.length, "note")}</span>
        )}
      </td>
      <td className="number">{rows === null ? ABSENT : formatCount(rows)}</td>
      <td className="number roomy">
        {rows === null ? ABSENT : formatCount(columns.length)}
      </td>
      <td className="number roomy">{report?.format ?? ABSENT}</td>
      <td className="number roomy">
        {bytes === null ? ABSENT : formatBytes(bytes)}
      </td>
      <td className="number roomy muted">
        <Ago time={dataset.createdAt} />
      </td>
    </tr>
  );
}

export default function DatasetsPage() {
  const list = useQuery({
    ...datasetList({ cursor: useCursor(), limit: PAGE_SIZE }),
    placeholderData: keepPreviousData,
  });
  return (
    <>
      <PageHead title="Datasets" />
      <Uploader />
      <div className="card">
        <Loaded query={list}>
          {(page) =>
            page.items.length === 0 ? (
              <Empty icon={Database} title="No datasets yet">
                Upload a table to see what is in it, and to compare models on
                it.
              </Empty>
            ) : (
              <>
                <Table label="Datasets" head={HEAD}>
                  {page.items.map((dataset) => (
                    <Row
                      key={`${dataset.id} ${dataset.name}`}
                      dataset={dataset}
                    />
                  ))}
                </Table>
                <Pager page={page} size={PAGE_SIZE} />
              </>
            )
          }
        </Loaded>
      </div>
    </>
  );
}
