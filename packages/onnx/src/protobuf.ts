// The few messages of onnx.proto that an export needs. The numbers are its field numbers.
import { VERSION } from "@gridfold/spec";
import { PbfWriter } from "pbf";

export const ELEMENT = {
  float: 1,
  uint8: 2,
  int32: 6,
  int64: 7,
  string: 8,
  bool: 9,
  double: 11,
} as const;
export type ElementType = keyof typeof ELEMENT;

export const ML_DOMAIN = "ai.onnx.ml";

/** Those of ONNX 1.8, from 2020. Runtimes refuse newer versions than they know, and keep old ones. */
const IR_VERSION = 7;
const OPERATOR_SETS = { "": 13, [ML_DOMAIN]: 2 };

export type Attribute =
  | number
  | string
  | { ints: number[] }
  | { floats: number[] }
  | { strings: string[] }
  | { graph: GraphParts };

export interface Operation {
  operator: string;
  domain: string;
  inputs: string[];
  output: string;
  /** From `encodeAttributes`. */
  attributes: Uint8Array[];
}

export interface Constant {
  name: string;
  type: ElementType;
  shape: number[];
  data: ArrayBufferView | string[];
}

/** An input or an output. */
export interface Port {
  name: string;
  type: ElementType;
  description: string;
  /** What follows the rows in its shape. Absent means a column: [rows, 1]. */
  rowShape?: number[];
}

export interface GraphParts {
  inputs: Port[];
  outputs: Port[];
  constants: Constant[];
  operations: Operation[];
}

function nest(out: PbfWriter, field: number, write: () => void): void {
  out.writeMessage(field, write, undefined);
}

function writeAttribute(
  [name, value]: [string, Attribute],
  out: PbfWriter,
): void {
  const writeType = (type: number) => out.writeVarintField(20, type);
  out.writeStringField(1, name);
  if (typeof value === "number") {
    out.writeVarintField(3, value);
    writeType(2);
  } else if (typeof value === "string") {
    out.writeStringField(4, value);
    writeType(3);
  } else if ("floats" in value) {
    out.writePackedFloat(7, value.floats);
    writeType(6);
  } else if ("ints" in value) {
    out.writePackedVarint(8, value.ints);
    writeType(7);
  } else if ("graph" in value) {
    nest(out, 6, () => writeGraph(name, value.graph, out));
    writeType(5);
  } else {
    for (const text of value.strings) out.writeStringField(9, text);
    writeType(8);
  }
}

/** Done as each operation is made, because its trees take several times the memory as lists. */
export function encodeAttributes(
  attributes: Record<string, Attribute>,
): Uint8Array[] {
  return Object.entries(attributes).map((entry) => {
    const out = new PbfWriter();
    writeAttribute(entry, out);
    return out.finish().slice();
  });
}

function writeOperation(operation: Operation, out: PbfWriter): void {
  for (const input of operation.inputs) out.writeStringField(1, input);
  out.writeStringField(2, operation.output);
  out.writeStringField(4, operation.operator);
  for (const bytes of operation.attributes) out.writeBytesField(5, bytes);
  out.writeStringField(7, operation.domain);
}

function writeConstant(
  { name, type, shape, data }: Constant,
  out: PbfWriter,
): void {
  for (const length of shape) out.writeVarintField(1, length);
  out.writeVarintField(2, ELEMENT[type]);
  out.writeStringField(8, name);
  if (Array.isArray(data)) {
    for (const text of data) out.writeStringField(6, text);
  } else {
    out.writeBytesField(
      9,
      new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
    );
  }
}

function writePort(
  { name, type, description, rowShape = [1] }: Port,
  out: PbfWriter,
): void {
  const writeShape = () => {
    nest(out, 1, () => out.writeStringField(2, "rows"));
    for (const length of rowShape) {
      nest(out, 1, () => out.writeVarintField(1, length));
    }
  };
  const writeTensorType = () => {
    out.writeVarintField(1, ELEMENT[type]);
    nest(out, 2, writeShape);
  };
  out.writeStringField(1, name);
  nest(out, 2, () => nest(out, 1, writeTensorType));
  out.writeStringField(3, description);
}

function writeGraph(name: string, graph: GraphParts, out: PbfWriter): void {
  for (const each of graph.operations) {
    out.writeMessage(1, writeOperation, each);
  }
  out.writeStringField(2, name);
  for (const each of graph.constants) out.writeMessage(5, writeConstant, each);
  for (const each of graph.inputs) out.writeMessage(11, writePort, each);
  for (const each of graph.outputs) out.writeMessage(12, writePort, each);
}

export function encodeModel(
  name: string,
  graph: GraphParts,
  metadata: Record<string, string>,
): Uint8Array {
  const out = new PbfWriter();
  out.writeVarintField(1, IR_VERSION);
  out.writeStringField(2, "Gridfold");
  out.writeStringField(3, VERSION);
  nest(out, 7, () => writeGraph(name, graph, out));
  for (const [domain, version] of Object.entries(OPERATOR_SETS)) {
    nest(out, 8, () => {
      out.writeStringField(1, domain);
      out.writeVarintField(2, version);
    });
  }
  for (const [key, value] of Object.entries(metadata)) {
    nest(out, 14, () => {
      out.writeStringField(1, key);
      out.writeStringField(2, value);
    });
  }
  return out.finish();
}
