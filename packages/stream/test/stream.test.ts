import { Readable, Writable } from "node:stream";
import { limits } from "@gridfold/spec";
import fc from "fast-check";
import { compress } from "snappyjs";
import { expect, test } from "vitest";
import { SEEDED } from "../../learn/test/support/tables.js";
import { unsnappy } from "../src/kafka/compression.js";
import { start } from "./start.js";

test("a record keeps its own text, and a bad one is set aside with its reason and line", async () => {
  const lines = [
    '{"id":12345678901234567890,"x":1.50,"__proto__":1}',
    "",
    '{"x":"1,5"}',
    '{"z":1}',
    "[1]",
    '{"x":1e308}',
    '{"x":1,"prediction":0}',
    `{"x":"${"9".repeat(limits.recordBytes)}"}`,
    '{"x":2',
    '{"x":null}\r\n',
  ];
  const { output, deadLetters } = await start([
    lines.join("\r\n"),
    Buffer.from([0xe9]),
  ]);
  expect(output).toEqual([
    '{"id":12345678901234567890,"x":1.50,"__proto__":1,"prediction":3}',
    '{"x":null,"prediction":4}',
  ]);
  expect(deadLetters.map(({ line, reason }) => `${line} ${reason}`)).toEqual(
    [
      '3 x: must be a number, not "1,5"',
      "4 x: is required",
      "5 A record must be a JSON object",
      "6 Its values are too large",
      "7 It already has a field",
      "8 A record may have at most",
      "9 This is not JSON",
      "11 It is not valid utf-8",
    ].map((text) => expect.stringContaining(text)),
  );
  expect([
    deadLetters[0].record,
    deadLetters[5].truncated,
    deadLetters[7].base64,
  ]).toEqual([lines[2], true, "6Q=="]);
});

test("however the bytes are cut and encoded, the records are the same", async () => {
  const text = '\ufeffname;price\r\n"Sarrià; ""x""";1\rb;NA\nc\r\n d ; 3';
  const format = {
    delimited: { delimiter: ";" },
    renames: new Map([["price", "x"]]),
    missing: ["NA"],
  };
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom("utf8", "utf16le"),
      fc.integer({ min: 1, max: 9 }),
      async (encoding, size) => {
        const bytes = Buffer.from(text, encoding);
        const pieces = [...bytes.keys()]
          .filter((at) => at % size === 0)
          .map((at) => bytes.subarray(at, at + size));
        const { output, deadLetters } = await start(pieces, { format });
        expect(output.map((line) => JSON.parse(line))).toEqual([
          { name: 'Sarrià; "x"', price: "1", prediction: 2 },
          { name: "b", price: "NA", prediction: 4 },
          { name: "d", price: "3", prediction: 6 },
        ]);
        expect(deadLetters).toMatchObject([{ line: 4, record: "c" }]);
      },
    ),
    SEEDED,
  );
});

test("nothing more is read while the output is held up", async () => {
  let made = 0;
  const endless = new Readable({
    highWaterMark: 1,
    read: () => endless.push(`{"x":${made++}}\n`),
  });
  const held = [];
  const run = start(endless, {
    output: {
      stream: new Writable({ write: (_, __, done) => held.push(done) }),
    },
  });
  for (let turn = 0; turn < 200; turn++) await new Promise(setImmediate);
  expect(held).toHaveLength(1);
  expect(made).toBeLessThan(5);
  run.stop.abort();
  held[0]();
  await run;
});

test("Snappy is read in the framing of Java's clients too", () => {
  const blocks = ["one ", "two"].map((text) => compress(Buffer.from(text)));
  const framed = blocks.flatMap((block) => [
    Buffer.of(0, 0, 0, block.length),
    block,
  ]);
  expect(
    String(
      unsnappy(
        Buffer.concat([
          Buffer.from("82534e41505059000000000100000001", "hex"),
          ...framed,
        ]),
      ),
    ),
  ).toBe("one two");
});

test.each([
  ["named, with a mark", "\ufeff", "utf-16le"],
  ["named, with none", "", "utf-16"],
  ["marked, and misnamed", "\ufeff", "windows-1252"],
])("UTF-16 is read when it is %s", async (_, mark, encoding) => {
  const bytes = Buffer.from(`${mark}{"k":"é","x":1}\n{"x":2}\n`, "utf16le");
  expect((await start(bytes, { format: { encoding } })).output).toEqual([
    '{"k":"é","x":1,"prediction":2}',
    '{"x":2,"prediction":4}',
  ]);
});

test.each([
  ["k,y", {}, 'The model also needs "x"'],
  ["k;x", {}, "check --delimiter"],
  ["x,x", {}, 'Two fields are called "x"'],
  ["x,prediction", {}, "Name the prediction with --as"],
  [
    "x,city",
    { summaries: { key: "ciyt" } },
    '--key names. Did you mean "city"?',
  ],
  ["x,price", { renames: new Map([["prize", "x"]]) }, "which --rename names"],
  ["x,price", { renames: new Map([["price", "z"]]) }, 'no column "z"'],
])(
  "the fields %s are refused before any record is used up (%#)",
  async (header, { summaries, renames = new Map() }, message) => {
    for (const fields of [undefined, header.split(",")]) {
      const run = start(`${header}\n1,2\n`, {
        summaries,
        format: { renames, delimited: { delimiter: ",", fields } },
      });
      await expect(run).rejects.toThrow(
        fields && header === "k;x" ? "also needs" : message,
      );
      expect(run.written).toEqual({ output: [], deadLetters: [], reports: [] });
    }
  },
);

test("delimited text is read as a file is: NA is no value to the model, and a column may have no name", async () => {
  const long = `a,1,,${"\u0001".repeat(limits.recordBytes / 2)}`;
  const { output, deadLetters, reports } = await start(
    `region,X,,\nNA,NA,,\n${long}`,
    {
      format: { delimited: { delimiter: "," } },
      summaries: { key: "region", counters: 2 },
    },
  );
  expect(output).toEqual([
    '{"region":"NA","X":"NA","column_3":"","column_4":"","prediction":4}',
  ]);
  expect(reports[0].heavyHitters.items).toEqual([{ key: "NA", count: 1 }]);
  expect(deadLetters).toMatchObject([
    { reason: expect.stringContaining("at most") },
  ]);
});

test("a rename wins over the column's own name, however it is spelled", async () => {
  const { output } = await start('{"x":1,"price":5}', {
    format: { renames: new Map([["price", "X"]]) },
  });
  expect(output).toEqual(['{"x":1,"price":5,"prediction":10}']);
});

test.each([",", ";", "\t", "|"])(
  "a header shows that its delimiter is %j",
  async (delimiter) => {
    const text = `"a,b;c,d"${delimiter}x\n1${delimiter}2`;
    expect((await start(text, { format: { delimited: {} } })).output).toEqual([
      '{"a,b;c,d":"1","x":"2","prediction":4}',
    ]);
  },
);
