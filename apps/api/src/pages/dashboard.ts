import { fileURLToPath } from "node:url";
import express, { Router } from "express";

const root = fileURLToPath(new URL("../../../dashboard/dist", import.meta.url));

/** Every view has its own address, and they all get the one page. */
const VIEWS =
  /^\/((fit|experiments|compare|datasets|forecast|workers)(\/.*)?)?$/;

export function dashboardPages(): Router {
  const router = Router();
  router.get(VIEWS, (request, response, next) => {
    response.vary("Accept");
    if (request.accepts(["html", "json"]) === "json") next();
    else {
      response
        .set("Cache-Control", "no-cache")
        .sendFile("index.html", { root, cacheControl: false });
    }
  });
  router.use(
    express.static(root, {
      index: false,
      redirect: false,
      setHeaders(response, file) {
        // These have their content's hash in their names.
        const isHashed = /[\\/]assets[\\/][^\\/]+$/.test(file);
        response.setHeader(
          "Cache-Control",
          isHashed ? "private, max-age=31536000, immutable" : "no-cache",
        );
      },
    }),
  );
  return router;
}
