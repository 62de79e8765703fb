import { expect, test } from "vitest";
import { start } from "./start.js";

const delimited = { format: { delimited: {} } };
const predictionsOf = ({ output }) =>
  output.map((line) => JSON.parse(line).prediction);

test("with one field, a blank line is a record whose value is unknown", async () => {
  const stream = start(["\n", "x\r\n1\r\n\r", "\n5\r\n"], delimited);
  expect(predictionsOf(await stream)).toEqual([2, 4, 10]);
  expect(stream.notes).toEqual([]);
});

test.each([
  ["delimited text", "x,id\n1,a\n\n,\n\n5,b\n", delimited, 3],
  ["JSON", '{"x":1}\n\n{"x":null}\n \n{"x":5}', {}, 2],
])(
  "in %s, the first blank line that is skipped is told of",
  async (_, text, settings, line) => {
    const stream = start(text, settings);
    expect(predictionsOf(await stream)).toEqual([2, 4, 10]);
    expect(stream.notes).toEqual([
      expect.stringContaining(`Line ${line} is blank`),
    ]);
  },
);

test("blank lines at the end move no result, and are not told of", async () => {
  const stream = start('{"x":1}\n\n\n');
  expect(predictionsOf(await stream)).toEqual([2]);
  expect(stream.notes).toEqual([]);
});
