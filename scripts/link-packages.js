// The workspaces are published as one package, in which `@gridfold/spec` names nothing. This turns
// each such import in the built code into a relative path, which in a checkout is the same file.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const folders = ["apps", "packages"]
  .flatMap((parent) =>
    readdirSync(parent).map((name) => path.join(parent, name)),
  )
  .filter((folder) => existsSync(path.join(folder, "dist")));

const targets = new Map();
for (const folder of folders) {
  const { name, exports = {} } = JSON.parse(
    readFileSync(path.join(folder, "package.json"), "utf8"),
  );
  const entries = typeof exports === "string" ? { ".": exports } : exports;
  for (const [subpath, file] of Object.entries(entries)) {
    targets.set(path.posix.join(name, subpath), path.join(folder, file));
  }
}

function link(file) {
  const before = readFileSync(file, "utf8");
  const after = before.replace(
    /(?<=(?:from |import\(?\s?)")@gridfold\/[\w/-]+(?=")/g,
    (specifier) => {
      if (!targets.has(specifier)) {
        throw new Error(
          `${file} imports ${specifier}, which no workspace exports.`,
        );
      }
      return path
        .relative(path.dirname(file), targets.get(specifier))
        .replaceAll(path.sep, "/");
    },
  );
  if (after !== before) writeFileSync(file, after);
}

for (const folder of folders) {
  const dist = path.join(folder, "dist");
  for (const name of readdirSync(dist, { recursive: true })) {
    if (/\.(js|d\.ts)$/.test(name)) link(path.join(dist, name));
  }
}
