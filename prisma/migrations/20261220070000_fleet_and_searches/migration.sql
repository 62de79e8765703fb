-- AlterEnum
ALTER TYPE "candidate_status" ADD VALUE 'pruned';

-- AlterEnum
ALTER TYPE "task_kind" ADD VALUE 'part';

-- AlterTable
ALTER TABLE "experiments" ADD COLUMN     "deadline_at" TIMESTAMPTZ(3),
ADD COLUMN     "engine" INTEGER DEFAULT 1,
ADD COLUMN     "later_costs" DOUBLE PRECISION[] DEFAULT ARRAY[]::DOUBLE PRECISION[],
ADD COLUMN     "ran_out_of_time" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "reused_candidates" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "reused_winners" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "verdict" JSON;

-- AlterTable
ALTER TABLE "candidates" ADD COLUMN     "finished_at" TIMESTAMPTZ(3),
ADD COLUMN     "fit_ms" DOUBLE PRECISION,
ADD COLUMN     "folds" DOUBLE PRECISION[] DEFAULT ARRAY[]::DOUBLE PRECISION[],
ADD COLUMN     "history" JSONB NOT NULL DEFAULT '[]',
ADD COLUMN     "reused" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "round" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "share" DOUBLE PRECISION;

-- AlterTable
ALTER TABLE "fold_scores" ADD COLUMN     "fit_ms" DOUBLE PRECISION;

-- AlterTable
ALTER TABLE "tasks" ADD COLUMN     "parent_id" TEXT,
ADD COLUMN     "trees" INTEGER[] DEFAULT ARRAY[]::INTEGER[];

-- AlterTable
ALTER TABLE "models" ADD COLUMN     "cache_key" TEXT,
ADD COLUMN     "diagnostics" JSON,
ADD COLUMN     "findings" JSON;

-- CreateTable
CREATE TABLE "cached_results" (
    "key" TEXT NOT NULL,
    "dataset_id" TEXT NOT NULL,
    "scores" JSON NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "cached_results_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "workers" (
    "id" TEXT NOT NULL,
    "host" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "concurrency" INTEGER NOT NULL,
    "queue" TEXT NOT NULL,
    "budget_bytes" DOUBLE PRECISION NOT NULL,
    "reserved_bytes" DOUBLE PRECISION NOT NULL,
    "refusal" TEXT,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "seen_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "workers_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "deployment" (
    "id" INTEGER NOT NULL DEFAULT 1,
    "engine" INTEGER NOT NULL,
    "version" TEXT NOT NULL,
    "secret" TEXT NOT NULL,
    "maintained_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "deployment_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "cached_results_dataset_id_idx" ON "cached_results"("dataset_id");

-- CreateIndex
CREATE INDEX "cached_results_created_at_idx" ON "cached_results"("created_at");

-- CreateIndex
CREATE INDEX "experiments_status_idx" ON "experiments"("status");

-- CreateIndex
CREATE INDEX "tasks_parent_id_idx" ON "tasks"("parent_id");

-- CreateIndex
CREATE INDEX "tasks_status_priority_idx" ON "tasks"("status", "priority");

-- CreateIndex
CREATE INDEX "models_cache_key_idx" ON "models"("cache_key");

-- AddForeignKey
ALTER TABLE "cached_results" ADD CONSTRAINT "cached_results_dataset_id_fkey" FOREIGN KEY ("dataset_id") REFERENCES "datasets"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_parent_id_fkey" FOREIGN KEY ("parent_id") REFERENCES "tasks"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Candidates that already have a mean get their scores by fold.
UPDATE "candidates" c SET "folds" = (
  SELECT array_agg((s."metrics" ->> (e."config" ->> 'metric'))::float8 ORDER BY s."fold")
  FROM "fold_scores" s
  WHERE s."experiment_id" = c."experiment_id" AND s."candidate_index" = c."index"
)
FROM "experiments" e
WHERE e."id" = c."experiment_id" AND c."mean" IS NOT NULL;
