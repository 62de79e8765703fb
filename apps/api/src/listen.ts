import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import { isIPv6, type AddressInfo } from "node:net";
import type { Settings } from "@gridfold/scheduler";
import { codeOf, messageOf, Refusal } from "@gridfold/spec";
import { isLoopback } from "./access/loopback.js";

const SILENCE_MS = 600_000;
/** Longer than load balancers keep an idle connection, so that none is closed just as it is reused. */
const KEEP_ALIVE_MS = 65_000;

/** A port that is ours, and that answers 503 until the API is put behind it. */
export interface Listener {
  server: Server;
  url: string;
  serve(app: RequestListener): void;
}

function explain(error: unknown, host: string, port: number): Refusal {
  const other = port === 4200 ? 4300 : 4200;
  const cure = `choose another port with --port ${other} (through npm: npm start -- --port ${other}).`;
  switch (codeOf(error)) {
    case "EADDRINUSE":
      return new Refusal(
        `Port ${port} is already in use. Stop the program that has it, or ${cure}`,
      );
    case "EACCES":
      return new Refusal(
        `This user may not listen on port ${port}, so ${cure}`,
      );
    default:
      return new Refusal(
        `Cannot listen on ${host}: ${messageOf(error)}. Check GRIDFOLD_HOST.`,
      );
  }
}

/** Comes first at start-up, so that a port that is taken is reported at once. Port 0 picks one. */
export async function listen(
  { host, token }: Pick<Settings, "host" | "token">,
  port: number,
): Promise<Listener> {
  if (token === undefined && !isLoopback(host)) {
    throw new Refusal(
      `Anyone who can reach ${host} could use this server. Set GRIDFOLD_TOKEN to a secret.`,
    );
  }
  let handle: RequestListener = (_, response) => {
    const problem = {
      type: "about:blank",
      title: "Service Unavailable",
      status: 503,
      detail: "Gridfold is starting.",
      errors: [],
    };
    response.writeHead(503, {
      "Content-Type": "application/problem+json",
      "Retry-After": "1",
    });
    response.end(JSON.stringify(problem));
  };
  // A large upload may take hours, so only silence ends a request.
  const server = createServer(
    { requestTimeout: 0, keepAliveTimeout: KEEP_ALIVE_MS },
    (request, response) => handle(request, response),
  );
  server.setTimeout(SILENCE_MS);
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    throw explain(error, host, port);
  }
  const shown = ["0.0.0.0", "::"].includes(host) ? "127.0.0.1" : host;
  const url = `http://${isIPv6(shown) ? `[${shown}]` : shown}:${(server.address() as AddressInfo).port}`;
  return { server, url, serve: (app) => (handle = app) };
}
