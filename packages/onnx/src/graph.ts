import { createHash } from "node:crypto";
import { limits, Refusal } from "@gridfold/spec";
import {
  ELEMENT,
  encodeAttributes,
  ML_DOMAIN,
  type Attribute,
  type Constant,
  type ElementType,
  type GraphParts,
  type Operation,
  type Port,
} from "./protobuf.js";

/** A tensor's name, or a double that is the same for every row. */
export type Operand = string | number;

const ML_OPERATORS = ["LabelEncoder", "TreeEnsembleRegressor"];

const PACKERS = {
  double: (values: number[]) => Float64Array.from(values),
  int64: (values: number[]) => BigInt64Array.from(values, BigInt),
  int32: (values: number[]) => Int32Array.from(values),
  uint8: (values: number[]) => Uint8Array.from(values),
  bool: (values: number[]) => Uint8Array.from(values),
};

function digestOf(parts: ArrayBufferView[]): string {
  const hash = createHash("sha256");
  for (const { buffer, byteOffset, byteLength } of parts) {
    hash.update(new Uint8Array(buffer, byteOffset, byteLength));
  }
  return hash.digest("base64");
}

/**
 * Builds a graph, one operation at a time. Each method returns the name of its result. What has been
 * built before is not built again, so an ensemble's fits share their features, and often their bins.
 */
export class Graph {
  /** Of the forests that have been given to the tree operator. */
  treeNodes = 0;
  private readonly outputs: Port[] = [];
  private readonly constants: Constant[] = [];
  private readonly operations: Operation[] = [];
  private readonly built = new Map<string, string>();
  private readonly names: Set<string>;
  private bytes = 0;

  constructor(
    private readonly inputs: Port[],
    private readonly mostBytes: number = limits.onnxBytes,
  ) {
    this.names = new Set(inputs.map(({ name }) => name));
  }

  constant(
    type: keyof typeof PACKERS,
    values: number[],
    shape = [values.length],
  ): string {
    const data = PACKERS[type](values);
    return this.once([type, shape], [data], (name) =>
      this.constants.push({ name, type, shape, data }),
    );
  }

  strings(data: string[]): string {
    const name = this.claim();
    this.constants.push({ name, type: "string", shape: [data.length], data });
    return name;
  }

  apply(
    operator: string,
    operands: Operand[],
    given: Record<string, Attribute> = {},
  ): string {
    const domain = ML_OPERATORS.includes(operator) ? ML_DOMAIN : "";
    const inputs = operands.map((each) =>
      typeof each === "string" ? each : this.constant("double", [each], []),
    );
    const attributes = encodeAttributes(given);
    return this.once([operator, inputs], attributes, (output) =>
      this.operations.push({ operator, domain, inputs, output, attributes }),
    );
  }

  add(a: Operand, b: Operand): string {
    return this.apply("Add", [a, b]);
  }

  subtract(a: Operand, b: Operand): string {
    return this.apply("Sub", [a, b]);
  }

  multiply(a: Operand, b: Operand): string {
    return this.apply("Mul", [a, b]);
  }

  divide(a: Operand, b: Operand): string {
    return this.apply("Div", [a, b]);
  }

  /** As `%`: the result has the sign of `a`. */
  remainder(a: Operand, b: Operand): string {
    return this.apply("Mod", [a, b], { fmod: 1 });
  }

  less(a: Operand, b: Operand): string {
    return this.apply("Less", [a, b]);
  }

  where(condition: string, then: Operand, otherwise: Operand): string {
    return this.apply("Where", [condition, then, otherwise]);
  }

  /** IsNaN came to take doubles only in recent runtimes. */
  isKnown(value: string): string {
    return this.less(this.apply("Abs", [value]), Infinity);
  }

  cast(value: string, type: ElementType): string {
    return this.apply("Cast", [value], { to: ELEMENT[type] });
  }

  gather(table: string, indices: string): string {
    return this.apply("Gather", [table, indices]);
  }

  /** Turns a column of shape [rows, 1] into a list of shape [rows], or takes the first of more columns. */
  firstColumn(columns: string): string {
    const first = this.constant("int64", [0], []);
    return this.apply("Gather", [columns, first], { axis: 1 });
  }

  /**
   * For each row of `indices`, the sum in order of the rows of `table` that it names. A loop holds
   * rows × `width` numbers at a time, where looking all up at once would hold them for every column.
   */
  sumRows(table: string, width: number, indices: string): string {
    const [sum, index, found, next] = Array.from({ length: 4 }, () =>
      this.claim(),
    );
    const port = (name: string, type: ElementType, rowShape: number[]) => ({
      name,
      type,
      rowShape,
      description: "",
    });
    const step = { domain: "", attributes: [] };
    const graph: GraphParts = {
      inputs: [port(sum, "double", [width]), port(index, "int32", [])],
      outputs: [port(next, "double", [width])],
      constants: [],
      operations: [
        { ...step, operator: "Gather", inputs: [table, index], output: found },
        { ...step, operator: "Add", inputs: [sum, found], output: next },
      ],
    };
    const zeros = this.multiply(
      0,
      this.gather(table, this.firstColumn(indices)),
    );
    return this.apply("Scan", [zeros, this.apply("Transpose", [indices])], {
      body: { graph },
      num_scan_inputs: 1,
    });
  }

  output(value: string, port: Port): void {
    const name = this.claim(port.name);
    this.operations.push({
      operator: "Identity",
      domain: "",
      inputs: [value],
      output: name,
      attributes: [],
    });
    this.outputs.push({ ...port, name });
  }

  /** Without what no output needs, of which runtimes would warn. */
  finish(): GraphParts {
    const needed = new Set(this.outputs.map(({ name }) => name));
    for (const { inputs, output } of this.operations.toReversed()) {
      if (needed.has(output)) for (const input of inputs) needed.add(input);
    }
    return {
      inputs: this.inputs,
      outputs: this.outputs,
      constants: this.constants.filter(({ name }) => needed.has(name)),
      operations: this.operations.filter(({ output }) => needed.has(output)),
    };
  }

  private once(
    about: unknown[],
    data: ArrayBufferView[],
    build: (name: string) => void,
  ): string {
    const key = JSON.stringify(about) + (data.length > 0 ? digestOf(data) : "");
    const known = this.built.get(key);
    if (known !== undefined) return known;
    for (const { byteLength } of data) this.bytes += byteLength;
    if (this.bytes > this.mostBytes) {
      throw new Refusal(
        `As ONNX this model would be over ${this.mostBytes / 2 ** 20} MiB. ` +
          "Download the model file, and use `gridfold predict` or the library.",
        "too-large",
      );
    }
    const name = this.claim();
    build(name);
    this.built.set(key, name);
    return name;
  }

  /** A column may have any name, so those of our own tensors give way. */
  private claim(wanted = `t${this.names.size}`): string {
    let name = wanted;
    while (this.names.has(name)) name += "_";
    this.names.add(name);
    return name;
  }
}
