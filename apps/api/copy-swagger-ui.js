// The reference page needs two of Swagger UI's files. Copying them keeps the rest of that package,
// and its install script, away from those who install Gridfold.
import { cpSync } from "node:fs";

for (const name of [
  "swagger-ui-bundle.js",
  "swagger-ui.css",
  "LICENSE",
  "NOTICE",
]) {
  cpSync(
    new URL(import.meta.resolve(`swagger-ui-dist/${name}`)),
    new URL(`dist/swagger-ui/${name}`, import.meta.url),
  );
}
