import { splitLog, type TrainerOffer, type WorkerView } from "@gridfold/spec";
import { Message } from "../ui/message.js";
import { Status } from "../ui/status.js";
import { LogRow, Table } from "../ui/table.js";

function Offer({ offer }: { offer: TrainerOffer }) {
  const error = offer.status === "broken" ? offer.error : "";
  return (
    <>
      <tr>
        <th scope="row" className="prose">
          {offer.name}
        </th>
        <td className="snug">
          {offer.status === "ready" ? (
            <code>{offer.version}</code>
          ) : (
            <Status status={offer.status} />
          )}
        </td>
        <td className="prose">
          {offer.status === "ready" ? (
            offer.library
          ) : (
            <Message text={splitLog(error).text} />
          )}
        </td>
      </tr>
      <LogRow message={error} columns={3} isOpen />
    </>
  );
}

export function Offers({ worker: { id, trainers } }: { worker: WorkerView }) {
  return (
    <Table
      label={`Trainers of ${id}`}
      head={
        <>
          <th>Trainer</th>
          <th>Version</th>
          <th>Details</th>
        </>
      }
    >
      {trainers.map((offer) => (
        <Offer key={offer.name} offer={offer} />
      ))}
    </Table>
  );
}
