import { randomBytes } from "node:crypto";
import { ENGINE, Refusal, VERSION } from "@gridfold/spec";
import type pg from "pg";
import type { Database, Transaction } from "../database.js";
import { findForeignMigration } from "../migrate.js";

/** The first process on a database gives it its engine and its secret. */
export async function foundDeployment(db: Database): Promise<void> {
  await db.deployment.createMany({
    data: {
      engine: ENGINE,
      version: VERSION,
      secret: randomBytes(32).toString("hex"),
    },
    skipDuplicates: true,
  });
}

function explainMismatch(theirs: { engine: number; version: string }): string {
  const cure =
    theirs.engine > ENGINE
      ? "Upgrade this process."
      : "Upgrade the API, or run its version here.";
  return (
    `This is Gridfold ${VERSION} with engine ${ENGINE}, and the deployment runs ${theirs.version} with ` +
    `engine ${theirs.engine}. Their scores could differ. ${cure}`
  );
}

/** An API decides the engine, and can only raise it. Returns the deployment's secret. */
export function leadDeployment(db: Database): Promise<string> {
  return db.$transaction(async (tx) => {
    await tx.deployment.updateMany({
      where: { engine: { lte: ENGINE } },
      data: { engine: ENGINE, version: VERSION },
    });
    const deployment = await tx.deployment.findFirstOrThrow();
    if (deployment.engine > ENGINE) {
      throw new Refusal(explainMismatch(deployment));
    }
    await tx.experiment.updateMany({
      where: { status: { in: ["queued", "running"] }, engine: { lt: ENGINE } },
      data: { engine: null },
    });
    return deployment.secret;
  });
}

/** Null for an API that an upgrade has left behind: what it plans, another engine will compute. */
export async function sharedEngine(tx: Transaction): Promise<number | null> {
  return (await tx.deployment.count({ where: { engine: ENGINE } })) > 0
    ? ENGINE
    : null;
}

/** Why this process must not take tasks, if it must not. */
export async function whyIncompatible(
  db: Database,
  pool: pg.Pool,
): Promise<string | undefined> {
  const foreign = await findForeignMigration(pool);
  if (foreign) return foreign.message;
  const deployment = await db.deployment.findFirstOrThrow({
    select: { engine: true, version: true },
  });
  return deployment.engine === ENGINE ? undefined : explainMismatch(deployment);
}
