import {
  ELEMENT,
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

/** Builds a graph, one operation at a time. Each method returns the name of its result. */
export class Graph {
  private readonly outputs: Port[] = [];
  private readonly constants: Constant[] = [];
  private readonly operations: Operation[] = [];
  private readonly scalars = new Map<number, string>();
  private readonly names: Set<string>;

  constructor(private readonly inputs: Port[]) {
    this.names = new Set(inputs.map(({ name }) => name));
  }

  constant(
    type: keyof typeof PACKERS,
    values: number[],
    shape = [values.length],
  ): string {
    const name = this.claim();
    this.constants.push({ name, type, shape, data: PACKERS[type](values) });
    return name;
  }

  strings(data: string[]): string {
    const name = this.claim();
    this.constants.push({ name, type: "string", shape: [data.length], data });
    return name;
  }

  apply(
    operator: string,
    operands: Operand[],
    attributes: Record<string, Attribute> = {},
    output = this.claim(),
  ): string {
    const domain = ML_OPERATORS.includes(operator) ? ML_DOMAIN : "";
    const inputs = operands.map((each) =>
      typeof each === "string" ? each : this.scalar(each),
    );
    this.operations.push({ operator, domain, inputs, output, attributes });
    return output;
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
    const step = { domain: "", attributes: {} };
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
    const name = this.apply("Identity", [value], {}, this.claim(port.name));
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

  private scalar(value: number): string {
    const name =
      this.scalars.get(value) ?? this.constant("double", [value], []);
    this.scalars.set(value, name);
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
