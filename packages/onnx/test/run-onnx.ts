import * as runtime from "onnxruntime-web";

runtime.env.wasm.numThreads = 1;

/** Feeds `{column: value}` rows to an ONNX file, as docs/serving.md says to, and gives its outputs by name. */
export async function runOnnx(file, inputs, rows) {
  const feeds = inputs.map(({ name, type }) => {
    const cells = rows.map((row) => row[name]);
    const toDouble = (cell) =>
      cell === null ? NaN : type === "time" ? Date.parse(cell) : Number(cell);
    const tensor =
      type === "text"
        ? new runtime.Tensor(
            "string",
            cells.map((cell) => String(cell ?? "")),
            [rows.length, 1],
          )
        : new runtime.Tensor("float64", Float64Array.from(cells, toDouble), [
            rows.length,
            1,
          ]);
    return [name, tensor];
  });
  const session = await runtime.InferenceSession.create(file);
  try {
    const outputs = await session.run(Object.fromEntries(feeds));
    return Object.fromEntries(
      Object.entries(outputs).map(([name, { type, data }]) => [
        name,
        Array.from(data, (value) => (type === "bool" ? value === 1 : value)),
      ]),
    );
  } finally {
    await session.release();
  }
}
