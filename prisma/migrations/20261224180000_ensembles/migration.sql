-- AlterEnum
ALTER TYPE "task_kind" ADD VALUE 'member';
ALTER TYPE "task_kind" ADD VALUE 'ensemble';

-- CreateTable
CREATE TABLE "fits" (
    "id" TEXT NOT NULL,
    "experiment_id" TEXT NOT NULL,
    "candidate_index" INTEGER NOT NULL,
    "fold" INTEGER NOT NULL,
    "cache_key" TEXT,

    CONSTRAINT "fits_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "fit_chunks" (
    "fit_id" TEXT NOT NULL,
    "index" INTEGER NOT NULL,
    "data" BYTEA NOT NULL,

    CONSTRAINT "fit_chunks_pkey" PRIMARY KEY ("fit_id","index")
);

-- CreateIndex
CREATE UNIQUE INDEX "fits_experiment_id_candidate_index_fold_key" ON "fits"("experiment_id", "candidate_index", "fold");

-- CreateIndex
CREATE INDEX "fits_cache_key_idx" ON "fits"("cache_key");

-- AddForeignKey
ALTER TABLE "fits" ADD CONSTRAINT "fits_experiment_id_fkey" FOREIGN KEY ("experiment_id") REFERENCES "experiments"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "fit_chunks" ADD CONSTRAINT "fit_chunks_fit_id_fkey" FOREIGN KEY ("fit_id") REFERENCES "fits"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Compressing a fit would take longer than writing it.
ALTER TABLE "fit_chunks" ALTER COLUMN "data" SET STORAGE EXTERNAL;
