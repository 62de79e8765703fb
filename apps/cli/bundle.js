// Joins the built command and its libraries into a few files. Node then has no thousand
// modules to find at the start of every command, worker, compute thread and import.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "rolldown";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const BUILT = path.join(ROOT, "apps/cli/dist");
const BUNDLE = path.join(BUILT, "bundle");

/** These load binaries or files of their own, or share a class with one that does. */
const LEFT_OUT =
  /^(@duckdb\/node-bindings|@prisma\/|@valkey\/|msgpackr-extract$|pg$|pino$|piscina$)/;
/** Our code names the module of a thread or a child process in the first of these two ways. */
const OWN_URL =
  /new URL\("\.\/([\w-]+\.js)", import\.meta\.url\)|import\.meta\.url/g;

function libraryOf(id) {
  return /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(relative(ROOT, id))?.[0];
}

function relative(from, to) {
  return path.relative(from, to).replaceAll(path.sep, "/");
}

/** Our modules find migrations, pages and WebAssembly from where they were built. */
const keepPlaces = {
  name: "keep-places",
  transform(code, id) {
    if (!id.startsWith(ROOT) || libraryOf(id)) return null;
    return code.replace(OWN_URL, (found, fileName) => {
      if (!fileName) {
        return `new URL("${relative(BUNDLE, id)}", import.meta.url).href`;
      }
      const entry = path.join(path.dirname(id), fileName);
      this.emitFile({ type: "chunk", id: entry, fileName });
      return found;
    });
  },
};

const keepLicences = {
  name: "keep-licences",
  generateBundle() {
    const libraries = new Set([...this.getModuleIds()].map(libraryOf));
    const texts = [...libraries]
      .filter(Boolean)
      .sort()
      .flatMap((library) =>
        readdirSync(path.join(ROOT, library))
          .filter((name) => /^(licen[cs]e|notice)/i.test(name))
          .map(
            (name) =>
              `# ${library}\n\n${readFileSync(path.join(ROOT, library, name), "utf8")}`,
          ),
      );
    const source = texts.join("\n\n");
    this.emitFile({ type: "asset", fileName: "LICENSES.txt", source });
  },
};

await build({
  input: path.join(BUILT, "main.js"),
  platform: "node",
  external: LEFT_OUT,
  plugins: [keepPlaces, keepLicences],
  // bull-board's, which the API steps around.
  checks: { eval: false },
  output: { dir: BUNDLE, cleanDir: true, comments: false },
});
