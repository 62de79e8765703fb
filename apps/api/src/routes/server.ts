import { readFleet, type Services } from "@gridfold/scheduler";
import {
  API_PREFIX,
  fleetView,
  serverView,
  VERSION,
  type ServerView,
} from "@gridfold/spec";
import type { ChangeFeed } from "../changes.js";
import { QUEUES_PATH } from "../pages/queue-pages.js";
import { route, type Route } from "./route.js";

export function describeServer({ settings }: Services): ServerView {
  return {
    name: "Gridfold",
    version: VERSION,
    hasToken: settings.token !== undefined,
    datasets: `${API_PREFIX}/datasets`,
    experiments: `${API_PREFIX}/experiments`,
    models: `${API_PREFIX}/models`,
    workers: `${API_PREFIX}/workers`,
    queues: QUEUES_PATH,
    docs: "/docs",
  };
}

export function serverRoutes(services: Services, changes: ChangeFeed): Route[] {
  return [
    route({
      method: "get",
      path: "/",
      name: "getServer",
      summary: "Read the server's version and addresses",
      answer: serverView,
      handle: () => describeServer(services),
    }),
    route({
      method: "get",
      path: "/workers",
      name: "listWorkers",
      summary: "List the live workers with their tasks, and the backlog",
      answer: fleetView,
      handle: () => readFleet(services.db),
    }),
    route({
      method: "get",
      path: "/events",
      name: "watchChanges",
      summary: "Hear of changes, as server-sent events",
      description:
        "Each `change` event has `{kind, id, status}`, where `kind` is `experiment`, `dataset` or `workers`. " +
        "Events are not replayed: read the state again whenever the stream opens.",
      produces: ["text/event-stream"],
      handle: ({ response }) => changes.subscribe(response),
    }),
  ];
}
