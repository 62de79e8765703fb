-- AlterTable
ALTER TABLE "tasks" ADD COLUMN     "queue" TEXT NOT NULL DEFAULT 'tasks';

-- AlterTable
ALTER TABLE "workers" ADD COLUMN     "trainers" JSON NOT NULL DEFAULT '[]';

-- CreateTable
CREATE TABLE "trainer_queues" (
    "name" TEXT NOT NULL,
    "used_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "trainer_queues_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "predictions" (
    "id" TEXT NOT NULL,
    "model_id" TEXT NOT NULL,
    "trainers" TEXT[],
    "request" TEXT NOT NULL,
    "answer" TEXT,
    "worker" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "predictions_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "tasks_queue_status_priority_idx" ON "tasks"("queue", "status", "priority");

-- AddForeignKey
ALTER TABLE "predictions" ADD CONSTRAINT "predictions_model_id_fkey" FOREIGN KEY ("model_id") REFERENCES "models"("id") ON DELETE CASCADE ON UPDATE CASCADE;
