// What a stack runs on its Postgres. This takes about as long to load as a new Postgres takes to start.
export { startApi } from "@gridfold/api";
export { leadDeployment, openServices } from "@gridfold/scheduler";
export { startWorker } from "@gridfold/worker";
