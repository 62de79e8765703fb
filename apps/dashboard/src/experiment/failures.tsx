import {
  counted,
  type Leaderboard,
  type Page,
  type TaskView,
} from "@gridfold/spec";
import { useQuery } from "@tanstack/react-query";
import { CircleCheck } from "lucide-react";
import { Link } from "wouter";
import { addressOf } from "../address.js";
import { experimentPart, leaderboardOf, pathOf } from "../api/queries.js";
import { Message } from "../ui/message.js";
import { ModelName, ParamList } from "../ui/model.js";
import { Card } from "../ui/page.js";
import { Empty, Loaded } from "../ui/states.js";
import { Pager, Table, useCursor } from "../ui/table.js";
import type { Presentation } from "./presentation.js";

const PAGE_SIZE = 25;

function FailedTasks({
  presentation,
  page,
}: {
  presentation: Presentation;
  page: Page<TaskView>;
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
        {page.items.map(({ id, label, error, starts, worker }) => (
          <tr key={id}>
            <th scope="row" className="prose">
              {label.startsWith(prefix) ? label.slice(prefix.length) : label}
            </th>
            <td className="prose">
              <Message text={error ?? ""} />
            </td>
            <td className="number roomy">{starts}</td>
            <td className="roomy muted unbroken">{worker}</td>
          </tr>
        ))}
      </Table>
      <Pager page={page} size={PAGE_SIZE} />
    </Card>
  );
}

/** A candidate can fail in a task that does not, as when its score is not finite. */
function FailedCandidates({
  presentation,
  board: { items, total },
}: {
  presentation: Presentation;
  board: Leaderboard;
}) {
  const whole = addressOf(pathOf("experiments", presentation.experiment.id), {
    status: "failed",
  });
  return (
    <Card
      title={`${counted(total, "candidate")} without a score`}
      note={
        total > items.length && (
          <>
            These are the first. <Link href={whole}>The leaderboard</Link> has
            them all.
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
        {items.map(({ model, params, error }, index) => (
          <tr key={index}>
            <th scope="row">
              <ModelName name={model} color={presentation.colorOf(model)} />
              <div>
                <ParamList params={presentation.searched(model, params)} />
              </div>
            </th>
            <td className="prose">
              <Message text={error ?? ""} />
            </td>
          </tr>
        ))}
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
  return (
    <>
      <Loaded query={tasks}>
        {(page) =>
          page.items.length > 0 && (
            <FailedTasks presentation={presentation} page={page} />
          )
        }
      </Loaded>
      <Loaded query={candidates}>
        {(board) =>
          board.total > 0 && (
            <FailedCandidates presentation={presentation} board={board} />
          )
        }
      </Loaded>
    </>
  );
}
