import type { RequestHandler } from "express";
import helmet from "helmet";

export const securityHeaders: RequestHandler = helmet({
  contentSecurityPolicy: {
    useDefaults: false,
    directives: {
      defaultSrc: ["'self'"],
      // Charts and bull-board set styles from script.
      styleSrc: ["'self'", "'unsafe-inline'"],
      imgSrc: ["'self'", "data:", "blob:"],
      objectSrc: ["'none'"],
      baseUri: ["'self'"],
      formAction: ["'self'"],
      frameAncestors: ["'none'"],
    },
  },
  // With no referrer at all, a browser sends our own forms with `Origin: null`.
  referrerPolicy: { policy: "same-origin" },
  xFrameOptions: { action: "deny" },
  // Gridfold speaks plain HTTP, over which these only cause warnings. They are a TLS proxy's to set.
  strictTransportSecurity: false,
  crossOriginOpenerPolicy: false,
  originAgentCluster: false,
});
