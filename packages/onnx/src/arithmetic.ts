// Functions of doubles, spelled out in the operations that every runtime has for them. Older
// runtimes have Floor, Cos and Asin only in float32. NaN passes through all of these.
import type { Graph, Operand } from "./graph.js";

export function floor(graph: Graph, value: string): string {
  const fraction = graph.remainder(value, 1);
  const borrow = graph.cast(graph.less(fraction, 0), "double");
  return graph.subtract(graph.subtract(value, fraction), borrow);
}

export function quotient(graph: Graph, value: string, divisor: number): string {
  return floor(graph, graph.divide(value, divisor));
}

export function modulo(graph: Graph, value: string, period: number): string {
  const rest = graph.remainder(value, period);
  return graph.where(graph.less(rest, 0), graph.add(rest, period), rest);
}

/** By Horner's rule. The coefficients begin with the constant one. */
function polynomial(graph: Graph, x: string, coefficients: number[]): Operand {
  return coefficients.reduceRight<Operand>(
    (sum, coefficient, at) =>
      at === coefficients.length - 1
        ? sum
        : graph.add(coefficient, graph.multiply(x, sum)),
    coefficients[coefficients.length - 1],
  );
}

// The sines of 02:00 and of 10:00 differ in the last bit alone, and a tree may split between them.
// So a runtime's own Sin will not do: these are the constants and the order of operations of
// fdlibm, which is what Node computes with.
const SINE = [
  0.00833333333332249, -0.0001984126982985795, 2.7557313707070068e-6,
  -2.5050760253406863e-8, 1.58969099521155e-10,
];
const SINE_CUBIC = -0.16666666666666632;
const COSINE = [
  0.0416666666666666, -0.001388888888887411, 2.480158728947673e-5,
  -2.7557314351390663e-7, 2.087572321298175e-9, -1.1359647557788195e-11,
];
/** Three parts that add up to π/2. The first two are short, so that their small multiples are exact. */
const HALF_PI = [
  1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21,
];
const UNREDUCED_ANGLE = 0.7853984832763672;
const SMALL_ANGLE = 0.2999999523162842;
const LARGE_ANGLE = 0.7812504768371582;

/** An angle of at most π/4, as a double and what rounding took from it. */
interface Reduced {
  head: string;
  tail: string;
  square: string;
}

function reduce(graph: Graph, angle: string, quarters: string): Reduced {
  const [first, second, third] = HALF_PI.map((part) =>
    graph.multiply(quarters, part),
  );
  const rough = graph.subtract(angle, first);
  const closer = graph.subtract(rough, second);
  const excess = graph.subtract(
    third,
    graph.subtract(graph.subtract(rough, closer), second),
  );
  const head = graph.subtract(closer, excess);
  const tail = graph.subtract(graph.subtract(closer, head), excess);
  return { head, tail, square: graph.multiply(head, head) };
}

function nearSine(
  graph: Graph,
  { head, tail, square }: Reduced,
  isExact: string,
): string {
  const cube = graph.multiply(square, head);
  const series = polynomial(graph, square, SINE);
  const plain = graph.add(
    head,
    graph.multiply(cube, graph.add(SINE_CUBIC, graph.multiply(square, series))),
  );
  const higher = graph.multiply(
    square,
    graph.subtract(graph.multiply(0.5, tail), graph.multiply(cube, series)),
  );
  const shortfall = graph.subtract(
    graph.subtract(higher, tail),
    graph.multiply(cube, SINE_CUBIC),
  );
  return graph.where(isExact, plain, graph.subtract(head, shortfall));
}

function nearCosine(graph: Graph, { head, tail, square }: Reduced): string {
  const series = graph.multiply(square, polynomial(graph, square, COSINE));
  const higher = graph.subtract(
    graph.multiply(square, series),
    graph.multiply(head, tail),
  );
  // A short number near half the square is taken from both terms, so that less is rounded away.
  const size = graph.apply("Abs", [head]);
  const unit = graph.where(graph.less(size, 0.5), 2 ** -22, 2 ** -21);
  const quarter = graph.divide(
    graph.subtract(size, graph.remainder(size, unit)),
    4,
  );
  const shift = graph.where(
    graph.less(size, SMALL_ANGLE),
    0,
    graph.where(graph.less(size, LARGE_ANGLE), quarter, 0.28125),
  );
  const half = graph.subtract(graph.multiply(0.5, square), shift);
  return graph.subtract(graph.subtract(1, shift), graph.subtract(half, higher));
}

/** For angles of a few turns. */
export function wave(graph: Graph, kind: "sin" | "cos", angle: string): string {
  const nearest = floor(
    graph,
    graph.add(graph.multiply(angle, 2 / Math.PI), 0.5),
  );
  const isExact = graph.less(graph.apply("Abs", [angle]), UNREDUCED_ANGLE);
  const quarters = graph.where(isExact, 0, nearest);
  const reduced = reduce(graph, angle, quarters);
  const quadrant = modulo(
    graph,
    kind === "cos" ? graph.add(quarters, 1) : quarters,
    4,
  );
  const value = graph.where(
    graph.less(graph.remainder(quadrant, 2), 1),
    nearSine(graph, reduced, isExact),
    nearCosine(graph, reduced),
  );
  return graph.multiply(value, graph.where(graph.less(quadrant, 2), 1, -1));
}

const HALVINGS = 4;
const ARCTANGENT = Array.from(
  { length: 9 },
  (_, term) => (-1) ** term / (2 * term + 1),
);

/** asin(√square), by halving the angle until the series of its arctangent is short. */
export function arcsineOfRoot(graph: Graph, square: string): string {
  const halve = (rise: string, squared: string) =>
    graph.divide(rise, graph.add(1, graph.apply("Sqrt", [squared])));
  let tangent = halve(graph.apply("Sqrt", [square]), graph.subtract(1, square));
  for (let halved = 1; halved < HALVINGS; halved++) {
    tangent = halve(tangent, graph.add(1, graph.multiply(tangent, tangent)));
  }
  const series = polynomial(
    graph,
    graph.multiply(tangent, tangent),
    ARCTANGENT,
  );
  return graph.multiply(graph.multiply(tangent, series), 2 ** HALVINGS);
}
