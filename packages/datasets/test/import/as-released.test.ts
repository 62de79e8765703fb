import { createHash } from "node:crypto";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { outsideData } from "../../../../test/support/needs.js";
import { importFiles } from "../../src/import/import-files.js";
import digests from "./as-released.json" with { type: "json" };
import { inFolder } from "./run-import.js";

/** The only guesses that the public files draw beyond those of reader version 1. This 99 does mean "not known". */
const NEW_WARNING = /^99 in column "Codi_Districte" \(1 row\) may be/;

/** Each digest was made with reader version 1, from what this function takes of its result. */
function digestOf({ rows, columns, warnings, report, refused }) {
  const figures = columns?.map(({ name, type, missing, min, max, mean }) => [
    name,
    type,
    missing,
    min,
    max,
    mean,
  ]);
  const known = warnings?.filter((warning) => !NEW_WARNING.test(warning));
  const content = JSON.stringify([rows, figures, known, report, refused]);
  return createHash("sha256").update(content).digest("hex").slice(0, 16);
}

test.for(Object.entries(digests))(
  "%s has the same columns, figures and warnings as ever",
  async ([name, digest], context) => {
    const files = [{ path: outsideData(context, name), name }];
    const result = await inFolder((folder) =>
      importFiles({
        files,
        options: {},
        outputPath: join(folder, "output"),
        scratchDir: mkdtempSync(join(folder, "scratch-")),
      }),
    ).catch((error) => ({ refused: error.constructor.name }));
    expect(digestOf(result)).toBe(digest);
  },
);
