import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parquetOf, tarOf, workbookOf, zipOf } from "./make-files.js";
import { lines, load, refusalOf, repeat } from "./run-import.js";

const numbered = (number) => lines("n", number);
const LONG = lines("n", ...repeat(5000, (at) => (at * 7919) % 10_007));
const tarGzOf = async (members) => gzipSync(await tarOf(members));
const PACKERS = [
  ["zip", zipOf],
  ["tar", tarOf],
  ["tar.gz", tarGzOf],
];

describe.for(PACKERS)("%s", ([, packed]) => {
  test("members are read in the order of their names, through gzip, and without clutter", async () => {
    const archive = await packed({
      "data/b.csv.gz": gzipSync(numbered(3)),
      "__MACOSX/data/._a.csv": Buffer.alloc(99),
      "data/.DS_Store": Buffer.alloc(99),
      "data/README.txt": "Some words.",
      "data/a.csv": numbered(2),
      "./first.csv": numbered(1),
    });
    const dataset = await load(archive);
    expect(dataset.values("n")).toEqual([1, 2, 3]);
    expect(dataset.report.files).toBe(3);
  });

  test("names that would be unsafe as paths are only names", async () => {
    const archive = await packed({
      "../../up.csv": numbered(1),
      "/root.csv": numbered(2),
    });
    expect((await load(archive)).values("n")).toEqual([1, 2]);
  });

  test("a refusal names the member and the archive", async () => {
    const archive = await packed({
      "bad.csv": lines("a,b", "1,2", "3,4,5", "6,7"),
    });
    expect(await refusalOf(archive)).toMatch(
      /^"bad.csv" in "upload1.csv", line 3/,
    );
  });

  test("one that is cut short is refused", async () => {
    const archive = await packed({ "a.csv": LONG });
    expect(await refusalOf(archive.subarray(0, archive.length / 2))).toMatch(
      /"upload1.csv" is damaged/,
    );
  });

  test("one with no data is refused", async () => {
    expect(await refusalOf(await packed({ ".hidden": "x" }))).toContain(
      "no data files",
    );
  });

  test("too many members are refused", async () => {
    const archive = await packed({
      a: numbered(1),
      b: numbered(2),
      c: numbered(3),
    });
    expect(await refusalOf(archive, { bounds: { files: 2 } })).toContain(
      "past 2 files",
    );
  });
});

describe("damage", () => {
  test("gzip that is cut short, alone or as a member", async () => {
    const cut = gzipSync(LONG).subarray(0, 2000);
    expect(await refusalOf(cut)).toMatch(/^"upload1.csv" is damaged/);
    expect(await refusalOf(await tarOf({ "a.gz": cut }))).toMatch(
      /^"a.gz" in "upload1.csv" is damaged/,
    );
  });

  test("a zip whose checksum is wrong", async () => {
    const archive = zipOf({ a: numbered(1) });
    archive[archive.indexOf("PK\x01\x02") + 16] ^= 1;
    expect(await refusalOf(archive)).toContain("is damaged");
  });

  test("a zip with a password", async () => {
    expect(await refusalOf(zipOf({ a: numbered(1) }, { flags: 1 }))).toContain(
      "password",
    );
  });
});

describe("limits", () => {
  const bomb = Buffer.alloc(4_000_000, "1\n");

  test.for([
    ["gzip", () => gzipSync(bomb)],
    ["zip", () => zipOf({ a: bomb })],
    ["gzip in tar", () => tarOf({ a: gzipSync(bomb) })],
    [
      "a member of tar.gz that is skipped",
      () => tarGzOf({ ".a": bomb, b: numbered(1) }),
    ],
    [
      "many members that are each small",
      () => zipOf(Object.fromEntries(repeat(30, (at) => [at, LONG]))),
    ],
    ["the zeros of LIBSVM", () => lines(...repeat(300, () => "1 1000:1"))],
  ])("unpacking stops at the limit in %s", async ([, make]) => {
    await expect(
      load(await make(), { bounds: { unpackedBytes: 500_000 } }),
    ).rejects.toMatchObject({
      kind: "too-large",
      message: expect.stringContaining("past 500,000 bytes"),
    });
  });

  test("layers of archives are bounded", async () => {
    const layered = repeat(10, String).reduce(
      (inner) => gzipSync(inner),
      numbered(1),
    );
    expect(await refusalOf(layered)).toContain("too many archives");
  });

  test.for([
    ["CSV", () => lines("a,b,c", "1,2,3")],
    ["JSON", () => lines('{"a": 1, "b": 2}', '{"c": 3}')],
    ["LIBSVM", () => "1 99999999999:1"],
    ["Parquet", () => parquetOf("SELECT 1 a, 2 b, 3 c")],
    ["files taken together", () => [lines("a,b", "1,2"), lines("a,c", "1,2")]],
  ])("columns are bounded in %s", async ([, make]) => {
    expect(await refusalOf(await make(), { bounds: { columns: 2 } })).toContain(
      "past 2 columns",
    );
  });
});

describe("several files", () => {
  test("are lined up by name, in the order given, whatever their formats", async () => {
    const dataset = await load([
      lines("Town,n", "Kil,1"),
      lines(" N ;town;extra", "2;Hede;x"),
      '[{"n": 3, "TOWN": "Mora"}]',
      await parquetOf("SELECT 'Åby' town, 4 n"),
      zipOf({
        "in.xlsx": workbookOf({
          Data: [
            ["town", "n"],
            ["Ås", 5],
          ],
        }),
      }),
    ]);
    expect(dataset.names).toEqual(["Town", "n", "extra"]);
    expect(dataset.table).toEqual([
      ["Kil", 1, null],
      ["Hede", 2, "x"],
      ["Mora", 3, null],
      ["Åby", 4, null],
      ["Ås", 5, null],
    ]);
    expect(dataset.warnings).toEqual([
      expect.stringContaining('Not every file has "extra"'),
    ]);
  });

  test("may include empty ones, of which only the first few are listed", async () => {
    const dataset = await load([numbered(1), "n\n", ...repeat(8, () => "")]);
    expect(dataset.rows).toBe(1);
    expect(dataset.warnings).toEqual([
      ...repeat(5, (at) => `File ${at + 3} is empty.`),
      expect.stringContaining("3 more"),
    ]);
  });

  test("are refused when they have nothing in common", async () => {
    expect(await refusalOf([numbered(1), lines("other", "1")])).toMatch(
      /"upload2.csv" has no column in common/,
    );
    expect(await refusalOf([numbered(1), "1 1:2"])).toMatch(
      /"upload2.csv" is LIBSVM/,
    );
  });

  test("give a result that does not depend on their names", async () => {
    const files = [
      Buffer.from("Title\n\ncode,town\n007,Ume\xe5\n", "latin1"),
      zipOf({ a: "", b: "code\n1" }),
    ];
    const [one, other] = [
      await load(files, { prefix: "one" }),
      await load(files, { prefix: "other" }),
    ];
    expect(one.warnings).toHaveLength(5);
    expect(JSON.stringify(other)).toBe(JSON.stringify(one));
  });
});
