import express, { Router, type Response } from "express";
import type { Credentials } from "./credentials.js";

export const TOO_MANY =
  "There were too many failed attempts from this address. Wait a minute.";

const STYLE = `
  :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; }
  body { display: grid; place-items: center; min-height: 90vh; margin: 0; }
  form { display: grid; gap: 0.6rem; width: min(20rem, 100vw - 2rem); }
  h1, p { margin: 0; }
  h1 { font-size: 1.35rem; margin-bottom: 0.4rem; }
  label { font-weight: 600; }
  input, button { font: inherit; padding: 0.5rem 0.7rem; border: 1px solid GrayText; border-radius: 6px; }
  button { border: 0; background: #1f5fbf; color: white; font-weight: 600; cursor: pointer; }
  [role="alert"] { color: light-dark(#b3261e, #ff9a91); }`;

/** `next` is where to go afterwards. It travels percent-encoded, so it cannot be markup. */
export function sendSignIn(
  response: Response,
  status: number,
  next: string,
  complaint = "",
): void {
  response.status(status).type("html").send(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · Gridfold</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<main>
  <form method="post" action="/sign-in?next=${encodeURIComponent(next)}">
    <h1>Sign in to Gridfold</h1>
    <label for="token">Token</label>
    <input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
    ${complaint ? `<p role="alert">${complaint}</p>` : "<p>It is the server's GRIDFOLD_TOKEN.</p>"}
    <button>Sign in</button>
  </form>
</main>
</html>`);
}

/** Only a path of this server. A browser reads `//host` and `/\\host` as another one. */
function localPath(given: unknown): string {
  return typeof given === "string" && /^\/(?![/\\])[!-~]*$/.test(given)
    ? given
    : "/";
}

export function signInRoutes(credentials: Credentials): Router {
  const router = Router();
  const limit = "8kb";

  router.get("/sign-in", (request, response) => {
    sendSignIn(response, 200, localPath(request.query.next));
  });

  router.post(
    "/sign-in",
    express.urlencoded({ limit }),
    express.json({ limit }),
    (request, response) => {
      const { token } = (request.body ?? {}) as { token?: unknown };
      const next = localPath(request.query.next);
      const check = credentials.check(
        request,
        response,
        typeof token === "string" ? token.trim() : "",
      );
      if (check === "wrong") {
        sendSignIn(response, 401, next, "That is not the token.");
      } else if (check === "too-many") {
        sendSignIn(response, 429, next, TOO_MANY);
      } else {
        credentials.beginSession(request, response);
        response.redirect(303, next);
      }
    },
  );

  router.post("/sign-out", (request, response) => {
    credentials.endSession(request, response);
    response.redirect(303, "/sign-in");
  });

  return router;
}
