import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import path from "node:path";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { tellingPart, type SourceFile } from "@gridfold/datasets";
import {
  counted,
  decodeText,
  importOptions,
  limits,
  messageOf,
  parse,
  quote,
  Refusal,
  type ReadOptions,
} from "@gridfold/spec";
import busboy from "busboy";
import type { Request } from "express";
import { z } from "zod";
import { parseJson } from "../body.js";

const PARTS_HELP =
  "Send multipart/form-data with `file` parts, and optionally `stations` and `options`.";

/** Raise this when a reader's output changes, so that old bytes make a new dataset. */
const READER_VERSION = 2;

export const uploadForm = z.object({
  file: z
    .array(z.file())
    .min(1)
    .describe("The files that make one table, in order."),
  stations: z
    .file()
    .optional()
    .describe("The stations that the readings refer to."),
  options: importOptions.optional(),
});

export interface Upload {
  id: string;
  name: string;
  files: SourceFile[];
  stations?: SourceFile;
  options: ReadOptions;
}

type ReceivedFile = SourceFile & { hash: string };

interface Parts {
  files: ReceivedFile[];
  stations: ReceivedFile[];
  options: string[];
}

function tooLarge(mostBytes: number): Refusal {
  const [unit, bytes] =
    mostBytes < 2 ** 30 ? ["MiB", 2 ** 20] : ["GiB", 2 ** 30];
  return new Refusal(
    `An upload may be at most ${mostBytes / bytes} ${unit}.`,
    "too-large",
  );
}

function openParser(request: Request, mostBytes: number): busboy.Busboy {
  if (Number(request.get("Content-Length")) > mostBytes) {
    throw tooLarge(mostBytes);
  }
  if (!request.is("multipart/form-data")) throw new Refusal(PARTS_HELP);
  try {
    return busboy({
      headers: request.headers,
      defParamCharset: "utf8",
      highWaterMark: 2 ** 20,
      fileHwm: 2 ** 20,
      limits: { fieldSize: limits.configBytes, fields: 2 },
    });
  } catch (error) {
    throw new Refusal(`${messageOf(error)}. ${PARTS_HELP}`);
  }
}

async function readOptionsPart(stream: Readable): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > limits.configBytes) {
      throw Refusal.at("options", "is too large.", "too-large");
    }
    chunks.push(chunk);
  }
  return decodeText(Buffer.concat(chunks));
}

/** Streams file parts into `folder` under names of our own, hashing them on the way. */
function fileTaker(parts: Parts, folder: string, mostBytes: number) {
  let bytes = 0;

  async function save(stream: Readable, file: ReceivedFile): Promise<void> {
    const hash = createHash("sha256");
    const counting = async function* (chunks: AsyncIterable<Buffer>) {
      for await (const chunk of chunks) {
        if ((bytes += chunk.length) > mostBytes) throw tooLarge(mostBytes);
        hash.update(chunk);
        yield chunk;
      }
    };
    await pipeline(
      stream,
      counting,
      createWriteStream(file.path, { highWaterMark: 2 ** 20 }),
    );
    file.hash = hash.digest("hex");
  }

  return async function takeFile(
    part: string,
    stream: Readable,
    filename: string | undefined,
  ) {
    if (part === "options") {
      return parts.options.push(await readOptionsPart(stream));
    }
    if (part !== "file" && part !== "stations") {
      throw new Refusal(`There is no part ${quote(part)}. ${PARTS_HELP}`);
    }
    if (part === "file" && parts.files.length === limits.files) {
      throw Refusal.at(
        "file",
        `An upload may hold at most ${counted(limits.files, "file")}.`,
        "too-large",
      );
    }
    if (part === "stations" && parts.stations.length > 0) {
      throw Refusal.at(part, "Send it only once.");
    }
    const name =
      filename
        ?.replace(/[\p{Cc}\p{Surrogate}]/gu, "")
        .slice(0, limits.nameLength) || part;
    const file = {
      name,
      path: path.join(
        folder,
        `upload-${parts.files.length + parts.stations.length}`,
      ),
      hash: "",
    };
    (part === "file" ? parts.files : parts.stations).push(file);
    return save(stream, file);
  };
}

function receiveParts(
  request: Request,
  folder: string,
  mostBytes: number,
): Promise<Parts> {
  const parser = openParser(request, mostBytes);
  const parts: Parts = { files: [], stations: [], options: [] };
  const takeFile = fileTaker(parts, folder, mostBytes);
  const writes: Promise<unknown>[] = [];
  return new Promise((resolve, reject) => {
    const fail = (error: unknown) => {
      reject(error as Error);
      // The rest is read and dropped, so that the client gets to hear why.
      request.unpipe(parser).resume();
      parser.destroy();
    };
    parser.on("file", (part, stream, { filename }) => {
      stream.on("error", () => undefined);
      writes.push(takeFile(part, stream, filename).catch(fail));
    });
    parser.on("field", (part, value) => {
      if (part === "options") parts.options.push(value);
      else {
        fail(
          new Refusal(
            `The part ${quote(part)} is not a file. With curl, write -F file=@PATH, and put a name or format in the JSON part \`options\`.`,
          ),
        );
      }
    });
    parser.on("error", (error) =>
      fail(new Refusal(`The upload is damaged: ${messageOf(error)}.`)),
    );
    parser.on(
      "close",
      () => void Promise.all(writes).then(() => resolve(parts)),
    );
    request.on(
      "close",
      () => request.complete || fail(new Refusal("The upload broke off.")),
    );
    request.pipe(parser);
  });
}

export async function receiveUpload(
  request: Request,
  folder: string,
  mostBytes = limits.uploadBytes,
): Promise<Upload> {
  const parts = await receiveParts(request, folder, mostBytes);
  const { files } = parts;
  const [stations] = parts.stations;
  if (!files[0]) throw Refusal.at("file", `is required. ${PARTS_HELP}`);
  if (parts.options.length > 1) {
    throw Refusal.at("options", "Send it only once.");
  }
  const given = parseJson(parts.options[0] || "{}", "options");
  const { name, ...options } = parse(importOptions, given, ["options"]);

  const content = [
    READER_VERSION,
    files.map(({ hash, name: fileName }) => [hash, tellingPart(fileName)]),
    stations?.hash,
    options,
  ];
  const id = `ds_${createHash("sha256").update(JSON.stringify(content)).digest("hex").slice(0, 24)}`;
  const stem = files[0].name.replace(/(?<=.)(\.[a-z]\w{1,6})?(\.gz)?$/i, "");
  return { id, name: name ?? stem, files, stations, options };
}
