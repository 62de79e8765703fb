import {
  counted,
  formatDuration,
  type FleetView,
  type WorkerView,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { ArrowUpRight, Server } from "lucide-react";
import { Link } from "wouter";
import { experimentById, fleet as fleetQuery, pathOf } from "../api/queries.js";
import { formatBytes, formatCount } from "../format/quantities.js";
import { Ago, Elapsed } from "../ui/clock.js";
import { Card, PageHead, Stat } from "../ui/page.js";
import { Empty, Loaded, Notice } from "../ui/states.js";
import { Status } from "../ui/status.js";
import { Table } from "../ui/table.js";
import { Offers } from "./offers.js";

function Task({ task }: { task: WorkerView["tasks"][number] }) {
  const name = useQuery(experimentById(task.experiment)).data?.name;
  return (
    <tr>
      <th scope="row" className="prose">
        {task.label}
      </th>
      <td>
        <Link href={pathOf("experiments", task.experiment)}>
          {name ?? task.experiment}
        </Link>
      </td>
      <td className="number">
        <Elapsed since={task.startedAt} />
      </td>
    </tr>
  );
}

function Worker({ worker }: { worker: WorkerView }) {
  const { id, host, version, status, reason, concurrency, memory, tasks } =
    worker;
  const facts = [
    `On ${host}`,
    `version ${version}`,
    `${tasks.length} of ${counted(concurrency, "thread")} busy`,
    `${formatBytes(memory.reservedBytes)} of ${formatBytes(memory.budgetBytes)} reserved`,
  ];
  return (
    <Card
      title={id}
      note={
        <>
          {facts.join(" · ")} · started <Ago time={worker.startedAt} />
        </>
      }
      tools={<Status status={status} />}
      flush
    >
      {reason && (
        <div className="card-body">
          <Notice tone="warning">{reason}</Notice>
        </div>
      )}
      {worker.trainers.length > 0 && <Offers worker={worker} />}
      {tasks.length > 0 && (
        <Table
          label={`Tasks of ${id}`}
          head={
            <>
              <th>Task</th>
              <th>Experiment</th>
              <th className="number">Running for</th>
            </>
          }
        >
          {tasks.map((task) => (
            <Task key={task.id} task={task} />
          ))}
        </Table>
      )}
    </Card>
  );
}

function Fleet({ fleet: { items, backlog } }: { fleet: FleetView }) {
  const threads = items.reduce(
    (sum, { status, concurrency }) =>
      sum + (status === "refusing" ? 0 : concurrency),
    0,
  );
  const busy = items.reduce((sum, { tasks }) => sum + tasks.length, 0);
  return (
    <>
      <dl className="card stats">
        <Stat label="Workers" value={formatCount(items.length)} />
        <Stat
          label="Threads busy"
          value={
            <>
              {busy} <small>of {threads}</small>
            </>
          }
        />
        <Stat label="Tasks waiting" value={formatCount(backlog.tasks)} />
        <Stat
          label="Work left, for one thread"
          value={
            backlog.seconds > 0
              ? formatDuration(1000 * backlog.seconds)
              : "None"
          }
        />
      </dl>
      {items.map((worker) => (
        <Worker key={worker.id} worker={worker} />
      ))}
      {items.length === 0 && (
        <div className="card">
          <Empty icon={Server} title="No worker is running">
            Experiments wait until one is. Run <code>gridfold worker</code> on
            any machine that can reach the database.
          </Empty>
        </div>
      )}
    </>
  );
}

export default function WorkersPage() {
  const fleet = useQuery(fleetQuery);
  return (
    <>
      <PageHead
        title="Workers"
        actions={
          <a className="button" href="/admin/queues">
            Queues in bull-board <ArrowUpRight />
          </a>
        }
      />
      <Loaded query={fleet}>{(found) => <Fleet fleet={found} />}</Loaded>
    </>
  );
}
