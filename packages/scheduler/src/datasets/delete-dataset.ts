import { counted, quote, quoteAll, Refusal } from "@gridfold/spec";
import type { Services } from "../services.js";
import { findDataset } from "./read-dataset.js";

/**
 * Refused while any experiment refers to it. An import in progress is abandoned. Deleting one of
 * several names leaves the dataset to the others.
 */
export async function deleteDataset(
  { db, cache }: Services,
  reference: string,
): Promise<void> {
  const { id, name, checksum } = await findDataset(db, reference);
  await db.$transaction(async (tx) => {
    // The lock keeps a submission from slipping in between the check and the delete.
    await tx.$executeRaw`SELECT FROM datasets WHERE id = ${id} FOR UPDATE`;
    const other =
      reference !== id &&
      (await tx.datasetName.findFirst({
        where: { datasetId: id, name: { not: name } },
        orderBy: { namedAt: "desc" },
      }));
    if (other) {
      await tx.datasetName.deleteMany({ where: { datasetId: id, name } });
      await tx.dataset.updateMany({
        where: { id },
        data: { name: other.name },
      });
      return;
    }
    const users = await tx.experiment.findMany({
      where: { datasetId: id },
      select: { id: true },
    });
    if (users.length > 0) {
      throw new Refusal(
        `The dataset ${quote(name)} is in use by ${counted(users.length, "experiment")}: ` +
          `${quoteAll(users.map((user) => user.id))}. Delete those first, with \`gridfold experiments delete ID\`.`,
        "conflict",
      );
    }
    await tx.dataset.deleteMany({ where: { id } });
  });
  // Two uploads can come out as the same file, and the other may be reading it.
  if (checksum && (await db.dataset.count({ where: { checksum } })) === 0) {
    await cache.drop(checksum);
  }
}
