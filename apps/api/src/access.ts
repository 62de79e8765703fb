import { createHash, timingSafeEqual } from "node:crypto";
import { isIPv4 } from "node:net";
import type { Request, RequestHandler } from "express";
import { sendProblem } from "./problems.js";

export function isLoopback(host: string): boolean {
  return (
    ["localhost", "::1", "[::1]"].includes(host) ||
    (isIPv4(host) && host.startsWith("127."))
  );
}

function isSameOrigin(request: Request): boolean {
  const origin = request.get("Origin");
  return (
    origin === undefined ||
    (URL.canParse(origin) && new URL(origin).host === request.host)
  );
}

/** Programs send a bearer token. Browsers ask for a password, and send it as Basic. */
function offeredToken(request: Request): string {
  const [, scheme = "", value = ""] =
    /^(\w+) +(.*)$/.exec(request.get("Authorization") ?? "") ?? [];
  if (scheme.toLowerCase() === "bearer") return value;
  if (scheme.toLowerCase() !== "basic") return "";
  return Buffer.from(value, "base64")
    .toString()
    .replace(/^[^:]*:/, "");
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** Without a token only this machine is served, and not on behalf of some other site's page. */
export function guardAccess(token: string | undefined): RequestHandler {
  return (request, response, next) => {
    if (!isSameOrigin(request)) {
      sendProblem(
        response,
        403,
        "Requests from pages of another origin are refused.",
      );
    } else if (token === undefined && !isLoopback(request.hostname)) {
      sendProblem(
        response,
        403,
        "Without GRIDFOLD_TOKEN, only localhost and 127.0.0.1 are served.",
      );
    } else if (
      token !== undefined &&
      !timingSafeEqual(digest(offeredToken(request)), digest(token))
    ) {
      response.set("WWW-Authenticate", [
        'Bearer realm="Gridfold"',
        'Basic realm="Gridfold"',
      ]);
      sendProblem(
        response,
        401,
        "Send the server's GRIDFOLD_TOKEN as `Authorization: Bearer TOKEN`.",
      );
    } else {
      next();
    }
  };
}
