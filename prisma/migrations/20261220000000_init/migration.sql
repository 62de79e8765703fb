-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateEnum
CREATE TYPE "dataset_status" AS ENUM ('importing', 'ready', 'failed');

-- CreateEnum
CREATE TYPE "experiment_status" AS ENUM ('queued', 'running', 'completed', 'failed', 'cancelled');

-- CreateEnum
CREATE TYPE "candidate_status" AS ENUM ('pending', 'completed', 'failed', 'cancelled');

-- CreateEnum
CREATE TYPE "task_kind" AS ENUM ('score', 'refit', 'forecast');

-- CreateEnum
CREATE TYPE "task_status" AS ENUM ('blocked', 'pending', 'running', 'completed', 'failed', 'cancelled');

-- CreateTable
CREATE TABLE "datasets" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "status" "dataset_status" NOT NULL,
    "error" TEXT,
    "import_token" TEXT NOT NULL,
    "progress" JSONB,
    "heartbeat_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "contents" JSON,
    "bytes" BIGINT,
    "checksum" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "datasets_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "dataset_names" (
    "name" TEXT NOT NULL,
    "dataset_id" TEXT NOT NULL,
    "named_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "dataset_names_pkey" PRIMARY KEY ("name","dataset_id")
);

-- CreateTable
CREATE TABLE "dataset_chunks" (
    "dataset_id" TEXT NOT NULL,
    "index" INTEGER NOT NULL,
    "data" BYTEA NOT NULL,

    CONSTRAINT "dataset_chunks_pkey" PRIMARY KEY ("dataset_id","index")
);

-- CreateTable
CREATE TABLE "experiments" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "status" "experiment_status" NOT NULL DEFAULT 'queued',
    "error" TEXT,
    "dataset_id" TEXT NOT NULL,
    "config" JSON NOT NULL,
    "plan" JSON NOT NULL,
    "idempotency_key" TEXT,
    "tasks_total" INTEGER NOT NULL,
    "tasks_completed" INTEGER NOT NULL DEFAULT 0,
    "tasks_failed" INTEGER NOT NULL DEFAULT 0,
    "cost_total" DOUBLE PRECISION NOT NULL,
    "cost_done" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "busy_ms" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "started_at" TIMESTAMPTZ(3),
    "finished_at" TIMESTAMPTZ(3),

    CONSTRAINT "experiments_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "candidates" (
    "experiment_id" TEXT NOT NULL,
    "index" INTEGER NOT NULL,
    "entry" INTEGER NOT NULL,
    "type" TEXT NOT NULL,
    "params" JSON NOT NULL,
    "status" "candidate_status" NOT NULL DEFAULT 'pending',
    "error" TEXT,
    "mean" DOUBLE PRECISION,
    "std" DOUBLE PRECISION,
    "loss" DOUBLE PRECISION,

    CONSTRAINT "candidates_pkey" PRIMARY KEY ("experiment_id","index")
);

-- CreateTable
CREATE TABLE "fold_scores" (
    "experiment_id" TEXT NOT NULL,
    "candidate_index" INTEGER NOT NULL,
    "fold" INTEGER NOT NULL,
    "metrics" JSON NOT NULL,
    "rows_without_history" INTEGER,

    CONSTRAINT "fold_scores_pkey" PRIMARY KEY ("experiment_id","candidate_index","fold")
);

-- CreateTable
CREATE TABLE "tasks" (
    "id" TEXT NOT NULL,
    "experiment_id" TEXT NOT NULL,
    "kind" "task_kind" NOT NULL,
    "label" TEXT NOT NULL,
    "status" "task_status" NOT NULL,
    "priority" INTEGER NOT NULL,
    "entry" INTEGER,
    "candidates" INTEGER[],
    "folds" INTEGER[],
    "forecast_id" TEXT,
    "hours" DOUBLE PRECISION[],
    "result" JSON,
    "counts" BOOLEAN NOT NULL DEFAULT true,
    "cost" DOUBLE PRECISION NOT NULL,
    "starts" INTEGER NOT NULL DEFAULT 0,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "error" TEXT,
    "worker" TEXT,
    "started_at" TIMESTAMPTZ(3),
    "duration_ms" DOUBLE PRECISION,

    CONSTRAINT "tasks_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "models" (
    "id" TEXT NOT NULL,
    "experiment_id" TEXT NOT NULL,
    "entry" INTEGER NOT NULL,
    "candidate_index" INTEGER NOT NULL,
    "description" JSON NOT NULL,
    "train" JSON NOT NULL,
    "test" JSON,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "models_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "model_chunks" (
    "model_id" TEXT NOT NULL,
    "index" INTEGER NOT NULL,
    "data" BYTEA NOT NULL,

    CONSTRAINT "model_chunks_pkey" PRIMARY KEY ("model_id","index")
);

-- CreateTable
CREATE TABLE "forecasts" (
    "id" TEXT NOT NULL,
    "experiment_id" TEXT NOT NULL,
    "sequence" SERIAL NOT NULL,
    "request" JSON NOT NULL,

    CONSTRAINT "forecasts_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "datasets_created_at_id_idx" ON "datasets"("created_at", "id");

-- CreateIndex
CREATE INDEX "dataset_names_dataset_id_idx" ON "dataset_names"("dataset_id");

-- CreateIndex
CREATE UNIQUE INDEX "experiments_idempotency_key_key" ON "experiments"("idempotency_key");

-- CreateIndex
CREATE INDEX "experiments_created_at_id_idx" ON "experiments"("created_at", "id");

-- CreateIndex
CREATE INDEX "experiments_dataset_id_idx" ON "experiments"("dataset_id");

-- CreateIndex
CREATE INDEX "candidates_experiment_id_loss_index_idx" ON "candidates"("experiment_id", "loss", "index");

-- CreateIndex
CREATE INDEX "candidates_experiment_id_entry_status_idx" ON "candidates"("experiment_id", "entry", "status");

-- CreateIndex
CREATE INDEX "tasks_forecast_id_idx" ON "tasks"("forecast_id");

-- CreateIndex
CREATE INDEX "tasks_status_experiment_id_idx" ON "tasks"("status", "experiment_id");

-- CreateIndex
CREATE INDEX "tasks_experiment_id_entry_kind_status_idx" ON "tasks"("experiment_id", "entry", "kind", "status");

-- CreateIndex
CREATE INDEX "models_created_at_id_idx" ON "models"("created_at", "id");

-- CreateIndex
CREATE UNIQUE INDEX "models_experiment_id_entry_key" ON "models"("experiment_id", "entry");

-- CreateIndex
CREATE INDEX "forecasts_experiment_id_sequence_idx" ON "forecasts"("experiment_id", "sequence");

-- AddForeignKey
ALTER TABLE "dataset_names" ADD CONSTRAINT "dataset_names_dataset_id_fkey" FOREIGN KEY ("dataset_id") REFERENCES "datasets"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "dataset_chunks" ADD CONSTRAINT "dataset_chunks_dataset_id_fkey" FOREIGN KEY ("dataset_id") REFERENCES "datasets"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "experiments" ADD CONSTRAINT "experiments_dataset_id_fkey" FOREIGN KEY ("dataset_id") REFERENCES "datasets"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "candidates" ADD CONSTRAINT "candidates_experiment_id_fkey" FOREIGN KEY ("experiment_id") REFERENCES "experiments"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "fold_scores" ADD CONSTRAINT "fold_scores_experiment_id_candidate_index_fkey" FOREIGN KEY ("experiment_id", "candidate_index") REFERENCES "candidates"("experiment_id", "index") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_experiment_id_fkey" FOREIGN KEY ("experiment_id") REFERENCES "experiments"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "tasks" ADD CONSTRAINT "tasks_forecast_id_fkey" FOREIGN KEY ("forecast_id") REFERENCES "forecasts"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "models" ADD CONSTRAINT "models_experiment_id_fkey" FOREIGN KEY ("experiment_id") REFERENCES "experiments"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "model_chunks" ADD CONSTRAINT "model_chunks_model_id_fkey" FOREIGN KEY ("model_id") REFERENCES "models"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "forecasts" ADD CONSTRAINT "forecasts_experiment_id_fkey" FOREIGN KEY ("experiment_id") REFERENCES "experiments"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Parquet is already compressed, and model files would gain too little for the time.
ALTER TABLE "model_chunks" ALTER COLUMN "data" SET STORAGE EXTERNAL;
ALTER TABLE "dataset_chunks" ALTER COLUMN "data" SET STORAGE EXTERNAL;
