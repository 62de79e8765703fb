import {
  counted,
  SeenLogs,
  splitLog,
  type Leaderboard,
  type Page,
  type TaskView,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { CircleCheck } from "lucide-react";
import { Fragment } from "react";
import { Link } from "wouter";
import { addressOf } from "../address.js";
import { experimentPart, leaderboardOf, pathOf } from "../api/queries.js";
import { Message } from "../ui/message.js";
import { ModelName, ParamList } from "../ui/model.js";
import { Card } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { LogRow, Pager, Table, useCursor } from "../ui/table.js";
import type { Presentation } from "./presentation.js";

const PAGE_SIZE = 25;

function FailedTasks({
  presentation,
  page,
  opens,
}: {
  presentation: Presentation;
  page: Page<TaskView>;
  opens: ReadonlySet<unknown>;
}) {
  const prefix = `${presentation.experiment.name}: `;
  return (
    <Card
      title="Failed tasks"
      note="Remove the cause and retry: only these run again."
      flush
    >
      <Table
        label="Failed tasks"
        head={
          <>
            <th>Task</th>
            <th>Reason</th>
            <th className="number roomy">Starts</th>
            <th className="roomy">Last worker</th>
          </>
        }
      >
        {page.items.map((task) => {
          const { id, label, error, starts, worker } = task;
          return (
            <Fragment key={id}>
              <tr>
                <th scope="row" className="prose">
                  {label.startsWith(prefix)
                    ? label.slice(prefix.length)
                    : label}
                </th>
                <td className="prose">
                  <Message text={splitLog(error ?? "").text} />
                </td>
                <td className="number roomy">{starts}</td>
                <td className="roomy muted unbroken">{worker}</td>
              </tr>
              <LogRow
                message={error ?? ""}
                columns={4}
                isOpen={opens.has(task)}
              />
            </Fragment>
          );
        })}
      </Table>
      <Pager page={page} size={PAGE_SIZE} />
    </Card>
  );
}

/** A candidate can fail in a task that does not, as when its score is not finite. */
function FailedCandidates({
  presentation,
  board: { items, total },
  opens,
}: {
  presentation: Presentation;
  board: Leaderboard;
  opens: ReadonlySet<unknown>;
}) {
  const whole = addressOf(pathOf("experiments", presentation.experiment.id), {
    status: "failed",
  });
  return (
    <Card
      title={`${counted(total, "candidate")} without a score`}
      note={
        (total > items.length ||
          items.some(({ error }) => splitLog(error ?? "").log)) && (
          <>
            {total > items.length
              ? "These are the first."
              : "Logs that are alike are shown once."}{" "}
            <Link href={whole}>The leaderboard</Link> has them all.
          </>
        )
      }
      flush
    >
      <Table
        label="Failed candidates"
        head={
          <>
            <th>Candidate</th>
            <th>Reason</th>
          </>
        }
      >
        {items.map((item, index) => {
          const { model, params, error } = item;
          return (
            <Fragment key={index}>
              <tr>
                <th scope="row">
                  <ModelName name={model} color={presentation.colorOf(model)} />
                  <div>
                    <ParamList params={presentation.searched(model, params)} />
                  </div>
                </th>
                <td className="prose">
                  <Message text={splitLog(error ?? "").text} />
                </td>
              </tr>
              {opens.has(item) && (
                <LogRow message={error ?? ""} columns={2} isOpen />
              )}
            </Fragment>
          );
        })}
      </Table>
    </Card>
  );
}

export function Failures({ presentation }: { presentation: Presentation }) {
  const { id } = presentation.experiment;
  const failed = { status: "failed", limit: PAGE_SIZE };
  const tasks = useQuery(
    experimentPart<Page<TaskView>>(id, "tasks", {
      ...failed,
      cursor: useCursor(),
    }),
  );
  const candidates = useQuery(leaderboardOf(id, failed));
  if (tasks.data?.items.length === 0 && candidates.data?.total === 0) {
    return (
      <div className="card">
        <Empty icon={CircleCheck} title="Nothing has failed">
          Tasks that fail, and candidates that get no score, are listed here
          with their reasons.
        </Empty>
      </div>
    );
  }
  const seen = new SeenLogs();
  const opens = new Set(
    [...(tasks.data?.items ?? []), ...(candidates.data?.items ?? [])].filter(
      ({ error }) => seen.isNew(error),
    ),
  );
  return (
    <>
      <Loaded query={tasks}>
        {(page) =>
          page.items.length > 0 && (
            <FailedTasks
              presentation={presentation}
              page={page}
              opens={opens}
            />
          )
        }
      </Loaded>
      <Loaded query={candidates}>
        {(board) =>
          board.total > 0 && (
            <FailedCandidates
              presentation={presentation}
              board={board}
              opens={opens}
            />
          )
        }
      </Loaded>
    </>
  );
}
