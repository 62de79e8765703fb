import { config } from "zod/v4/core";

// Otherwise zod tries `new Function` when it builds a schema, which the Content-Security-Policy forbids.
config({ jitless: true });
