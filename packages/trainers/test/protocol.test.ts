import fc from "fast-check";
import { expect, test } from "vitest";
import { cleanText, Output } from "../dist/processes/output.js";
import { newTag, spellRequest } from "../dist/protocol.js";

test("the answer is found amid any output, however that arrives", () => {
  const tag = newTag();
  const noise = fc
    .array(
      fc.constantFrom("@", "@gridfold:", tag.slice(0, -1), "x", "{}", "\n"),
    )
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(
      noise,
      noise,
      fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 }),
      (before, after, sizes) => {
        const output = new Output(tag);
        const answers = [];
        let text = `${before}${tag}{"a":1}\n${after}`;
        for (let turn = 0; text; turn++) {
          const size = sizes[turn % sizes.length];
          answers.push(output.findAnswer(text.slice(0, size)));
          text = text.slice(size);
        }
        expect(answers.filter(Boolean)).toEqual(['{"a":1}']);
        expect(output.log).toBe((before + after).trimEnd().replace(/^\n+/, ""));
      },
    ),
    { seed: 1 },
  );
});

test("a log loses colours, redrawn lines and what Postgres cannot store", () => {
  expect(
    cleanText("\x1b[31mred\x1b[0m\r\n10%\r50%\r100%\n\ta\0b\ud800\x07\n"),
  ).toBe("red\n100%\n\tab");
});

test("any parameters are read back as they were sent", () => {
  const value = fc.oneof(
    fc.string(),
    fc.constantFrom("$&", "$1", null),
    fc.integer(),
    fc.array(fc.string()),
  );
  fc.assert(
    fc.property(
      fc.dictionary(fc.stringMatching(/^[a-z]\w*$/), value),
      (params) => {
        const real = Object.keys(params).filter((key) =>
          Number.isInteger(params[key]),
        );
        const line = spellRequest(
          { fit: { params, real, seed: 1 }, threads: 1 },
          "tag:",
        );
        expect(JSON.parse(line)).toEqual({
          protocol: 1,
          tag: "tag:",
          threads: 1,
          fit: { params, seed: 1 },
        });
      },
    ),
    { seed: 1 },
  );
});
