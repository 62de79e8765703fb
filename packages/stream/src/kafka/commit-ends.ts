import type { Cluster } from "kafkajs";
import { refusalOf } from "./cluster.js";

/** How a broker says that only the group's members may commit now. */
const GROUP_IS_LIVE =
  /^(UNKNOWN_MEMBER_ID|ILLEGAL_GENERATION|REBALANCE_IN_PROGRESS)$/;

/**
 * Commits the present end of each partition for which the group has no offset. Otherwise a restart
 * would begin at a later end, and lose what came between. Gives false if members of the group prevent it.
 */
export async function commitEnds(
  cluster: Cluster,
  topic: string,
  groupId: string,
): Promise<boolean> {
  const coordinator = await cluster.findGroupCoordinator({ groupId });
  const partitions = cluster
    .findTopicPartitionMetadata(topic)
    .map(({ partitionId }) => ({ partition: partitionId, offset: "-1" }));
  const { responses } = await coordinator.offsetFetch({
    groupId,
    topics: [{ topic, partitions }],
  });
  const fresh = responses
    .flatMap((response) => response.partitions)
    .filter(({ offset }) => Number(offset) < 0);
  if (fresh.length === 0) return true;
  const topics = await cluster.fetchTopicsOffset([
    { topic, partitions: fresh, fromBeginning: false },
  ]);
  try {
    await coordinator.offsetCommit({
      groupId,
      groupGenerationId: -1,
      memberId: "",
      topics,
    });
    return true;
  } catch (error) {
    if (GROUP_IS_LIVE.test(String(refusalOf(error)))) return false;
    throw error;
  }
}
