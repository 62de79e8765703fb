import type { Services } from "@gridfold/scheduler";
import { Router, type Request, type RequestHandler } from "express";
import { sendProblem } from "../problems.js";
import { Credentials } from "./credentials.js";
import { isLoopback } from "./loopback.js";
import { sendSignIn, signInRoutes, TOO_MANY } from "./sign-in.js";

const refuseOtherOrigins: RequestHandler = (request, response, next) => {
  const origin = request.get("Origin");
  if (
    origin === undefined ||
    (URL.canParse(origin) && new URL(origin).host === request.host)
  ) {
    next();
  } else {
    sendProblem(
      response,
      403,
      "Requests from pages of another origin are refused.",
    );
  }
};

/** Another site's name can be made to point at this machine. */
const refuseOtherHosts: RequestHandler = (request, response, next) => {
  if (isLoopback(request.hostname)) next();
  else {
    sendProblem(
      response,
      403,
      "Without GRIDFOLD_TOKEN, only localhost and 127.0.0.1 are served.",
    );
  }
};

/** As a bearer token, or as the password of Basic. */
function offeredToken(request: Request): string | undefined {
  const [, scheme = "", value = ""] =
    /^(\w+) +(.*)$/.exec(request.get("Authorization") ?? "") ?? [];
  if (scheme.toLowerCase() === "bearer") return value;
  if (scheme.toLowerCase() !== "basic") return undefined;
  return Buffer.from(value, "base64")
    .toString()
    .replace(/^[^:]*:/, "");
}

function requireToken(
  credentials: Credentials,
  { log }: Services,
): RequestHandler {
  return (request, response, next) => {
    if (credentials.hasSession(request)) return next();
    const offered = offeredToken(request);
    const check =
      offered === undefined
        ? "absent"
        : credentials.check(request, response, offered);
    if (check === "right") return next();
    if (check === "too-many") return sendProblem(response, 429, TOO_MANY);
    if (check === "wrong") {
      log.warn({ address: request.socket.remoteAddress }, "wrong token");
    }

    // Some programs send Basic only when asked to. A browser would put its own dialog over the form.
    const isBrowser = request.get("User-Agent")?.startsWith("Mozilla/");
    response.set(
      "WWW-Authenticate",
      (isBrowser ? ["Bearer"] : ["Bearer", "Basic"]).map(
        (scheme) => `${scheme} realm="Gridfold"`,
      ),
    );
    const wantsPage =
      request.method === "GET" && request.get("Accept")?.includes("text/html");
    if (wantsPage) return sendSignIn(response, 401, request.originalUrl);
    sendProblem(
      response,
      401,
      "Send the server's GRIDFOLD_TOKEN as `Authorization: Bearer TOKEN`.",
    );
  };
}

/** Stands before everything but the health routes, so a new route cannot be left open. */
export function guardAccess(services: Services, secret: string): Router {
  const { token } = services.settings;
  const router = Router().use(refuseOtherOrigins);
  if (token === undefined) return router.use(refuseOtherHosts);
  const credentials = new Credentials(token, secret);
  return router.use(
    signInRoutes(credentials),
    requireToken(credentials, services),
  );
}
