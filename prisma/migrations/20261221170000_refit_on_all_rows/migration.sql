-- AlterEnum
ALTER TYPE "task_kind" ADD VALUE 'refitAll';

-- DropIndex
DROP INDEX "models_experiment_id_entry_key";

-- AlterTable
ALTER TABLE "models" ADD COLUMN     "on_all_rows" BOOLEAN NOT NULL DEFAULT false;

-- CreateIndex
CREATE UNIQUE INDEX "models_experiment_id_entry_on_all_rows_key" ON "models"("experiment_id", "entry", "on_all_rows");
