import { finishesWithin, type Services } from "@gridfold/scheduler";
import { Router } from "express";
import { sendProblem } from "../problems.js";

const PATIENCE_MS = 2000;

/** Readiness leaves the queue out: submissions are accepted without it. */
export function healthRoutes({ db }: Services): Router {
  const router = Router();

  router.get("/healthz", (_, response) => {
    response.json({ status: "ok" });
  });

  router.get("/readyz", async (_, response) => {
    const answers = await finishesWithin(
      PATIENCE_MS,
      db.$queryRaw`SELECT 1`,
    ).catch(() => false);
    if (answers) response.json({ status: "ok" });
    else sendProblem(response, 503, "The database cannot be reached.");
  });

  return router;
}
