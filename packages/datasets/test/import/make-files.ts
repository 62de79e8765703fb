import { readFileSync } from "node:fs";
import path from "node:path";
import { buffer } from "node:stream/consumers";
import { crc32, deflateRawSync } from "node:zlib";
import { pack } from "tar-stream";
import { sqlText, withDuckDb } from "../../src/duckdb.js";
import { inFolder } from "./run-import.js";

export function tarOf(members) {
  const archive = pack();
  for (const [name, content] of Object.entries(members)) {
    archive.entry({ name }, content);
  }
  archive.finalize();
  return buffer(archive);
}

/** Little-endian integers, each given as its size in bytes and its value. */
function integers(...fields) {
  return Buffer.concat(
    fields.map(([size, value]) => {
      const bytes = Buffer.alloc(size);
      bytes.writeUIntLE(value, 0, size);
      return bytes;
    }),
  );
}

export function zipOf(members, { flags = 0x800 } = {}) {
  const files = [];
  const directory = [];
  let offset = 0;
  for (const [text, content] of Object.entries(members)) {
    const name = Buffer.from(text);
    const plain = Buffer.from(content);
    const packed = deflateRawSync(plain);
    const details = integers(
      [2, 20],
      [2, flags],
      [2, 8],
      [4, 0],
      [4, crc32(plain)],
      [4, packed.length],
      [4, plain.length],
      [2, name.length],
      [2, 0],
    );
    const file = Buffer.concat([
      integers([4, 0x04034b50]),
      details,
      name,
      packed,
    ]);
    directory.push(
      Buffer.concat([
        integers([4, 0x02014b50], [2, 20]),
        details,
        Buffer.alloc(10),
        integers([4, offset]),
        name,
      ]),
    );
    files.push(file);
    offset += file.length;
  }
  const listing = Buffer.concat(directory);
  const end = integers(
    [4, 0x06054b50],
    [4, 0],
    [2, files.length],
    [2, files.length],
    [4, listing.length],
    [4, offset],
    [2, 0],
  );
  return Buffer.concat([...files, listing, end]);
}

export function parquetOf(query) {
  return inFolder(async (folder) => {
    const file = path.join(folder, "made");
    await withDuckDb({}, (connection) =>
      connection.run(`COPY (${query}) TO ${sqlText(file)} (FORMAT parquet)`),
    );
    return readFileSync(file);
  });
}

/** A cell is text, a number, a boolean, null, `{day}` for a date, or `{error}`. */
function cellXml(cell, address) {
  if (cell === null) return "";
  if (typeof cell === "string") {
    return `<c r="${address}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  }
  if (typeof cell === "boolean") {
    return `<c r="${address}" t="b"><v>${Number(cell)}</v></c>`;
  }
  if (cell.error) return `<c r="${address}" t="e"><v>${cell.error}</v></c>`;
  if (cell.day) return `<c r="${address}" s="1"><v>${cell.day}</v></c>`;
  return `<c r="${address}"><v>${cell}</v></c>`;
}

function sheetXml(rows) {
  if (typeof rows === "string") {
    return `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
  }
  const xml = rows.map((cells, row) => {
    const inner = cells.map((cell, column) =>
      cellXml(cell, `${"ABCDEFGH"[column]}${row + 1}`),
    );
    return `<row r="${row + 1}">${inner.join("")}</row>`;
  });
  return sheetXml(xml.join(""));
}

/** Each sheet is rows of cells, or else the XML of its rows. */
export function workbookOf(sheets, { from1904 = false } = {}) {
  const kinds =
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const names = Object.keys(sheets);
  const listed = names.map(
    (name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="s${at}"/>`,
  );
  const targets = names.map(
    (_, at) =>
      `<Relationship Id="s${at}" Type="${kinds}/worksheet" Target="worksheets/s${at}.xml"/>`,
  );
  return zipOf({
    "xl/workbook.xml": `<workbook xmlns:r="${kinds}"><workbookPr date1904="${Number(from1904)}"/><sheets>${listed.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${targets.join("")}</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      names.map((name, at) => [
        `xl/worksheets/s${at}.xml`,
        sheetXml(sheets[name]),
      ]),
    ),
  });
}
