import { idOfTrainer, type TrainerRef } from "@gridfold/spec";

export function TrainerList({ trainers }: { trainers: TrainerRef[] }) {
  return trainers.map((trainer) => (
    <div key={idOfTrainer(trainer)}>
      {trainer.name}, version <code>{trainer.version}</code>{" "}
      {trainer.library && <span className="muted">({trainer.library})</span>}
    </div>
  ));
}
