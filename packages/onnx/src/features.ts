import type { FittedModel } from "@gridfold/learn";
import type { Encoding, Fit } from "@gridfold/learn/parts";
import {
  CYCLE_DAYS,
  EARTH_RADIUS_KM,
  MS_PER_DAY,
  parseTime,
  type Derivation,
} from "@gridfold/spec";
import { arcsineOfRoot, modulo, quotient, wave } from "./arithmetic.js";
import { timePart } from "./calendar.js";
import type { Graph } from "./graph.js";
import { readInputs } from "./inputs.js";

const RADIANS = Math.PI / 180;

/** A column of the graph. A number that is not finite is missing, and text is its category's index. */
export interface Feature {
  value: string;
  /**
   * Set when the value is a rising function, which runtimes round in their own ways, of an exact
   * `argument` that is not negative. Trees then compare the argument instead.
   */
  source?: { argument: string; rise: (argument: number) => number };
}

function distance(
  graph: Graph,
  [latitude, longitude]: string[],
  to: { latitude: number; longitude: number },
): Feature {
  const halfSine = (from: string, other: number) =>
    wave(
      graph,
      "sin",
      graph.divide(graph.multiply(graph.subtract(other, from), RADIANS), 2),
    );
  const north = halfSine(latitude, to.latitude);
  const east = halfSine(longitude, to.longitude);
  const narrowing = graph.multiply(
    wave(graph, "cos", graph.multiply(latitude, RADIANS)),
    Math.cos(to.latitude * RADIANS),
  );
  const sum = graph.add(
    graph.multiply(north, north),
    graph.multiply(graph.multiply(narrowing, east), east),
  );
  const argument = graph.where(graph.less(1, sum), 1, sum);
  return {
    value: graph.multiply(2 * EARTH_RADIUS_KM, arcsineOfRoot(graph, argument)),
    source: {
      argument,
      rise: (each) =>
        2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(Math.min(1, each))),
    },
  };
}

/** The twin of `formula` in learn's features/derive.ts, with its operations in the same order. */
function formula(graph: Graph, step: Derivation, inputs: string[]): Feature {
  const [first] = inputs;
  switch (step.type) {
    case "timePart":
      return { value: timePart(graph, first, step.part) };
    case "daysSince":
      return {
        value: quotient(
          graph,
          graph.subtract(first, parseTime(step.date)),
          MS_PER_DAY,
        ),
      };
    case "clock":
      return { value: step.name };
    case "sin":
    case "cos": {
      const period =
        typeof step.period === "number"
          ? step.period
          : CYCLE_DAYS[step.period] * MS_PER_DAY;
      const angle = graph.divide(
        graph.multiply(2 * Math.PI, modulo(graph, first, period)),
        period,
      );
      return { value: wave(graph, step.type, angle) };
    }
    case "distance":
      return distance(graph, inputs, step);
    case "log": {
      const argument = graph.add(first, step.offset);
      // Some runtimes give a finite log of 0.
      const value = graph.where(
        graph.less(0, argument),
        graph.apply("Log", [argument]),
        NaN,
      );
      return { value, source: { argument, rise: Math.log } };
    }
    case "power":
      return {
        value: graph.where(
          graph.isKnown(first),
          graph.apply("Pow", [first, step.exponent]),
          NaN,
        ),
      };
    case "product":
      return {
        value: inputs.reduce((product, input) =>
          graph.multiply(product, input),
        ),
      };
    case "sum":
      return { value: graph.add(first, inputs[1]) };
    case "difference":
      return { value: graph.subtract(first, inputs[1]) };
    case "ratio":
      // An infinite divisor is a missing one, and must not give 0.
      return {
        value: graph.where(
          graph.isKnown(inputs[1]),
          graph.divide(first, inputs[1]),
          NaN,
        ),
      };
  }
}

/** Features by their names. */
export type Columns = Map<string, Feature>;

export function readColumns(graph: Graph, model: FittedModel): Columns {
  return new Map(
    [...readInputs(graph, model)].map(([name, value]) => [name, { value }]),
  );
}

/** A member's inputs, from the ensemble's features. It numbers categories by those that it met itself. */
export function columnsOfMember(
  graph: Graph,
  member: Fit,
  encodings: Encoding[],
  features: Feature[],
): Columns {
  const own = new Map(member.encodings.map((each) => [each.name, each]));
  return new Map(
    encodings.map((shared, at) => {
      const encoding = own.get(shared.name);
      if (shared.type !== "text" || encoding?.type !== "text") {
        return [shared.name, features[at]];
      }
      const indices = new Map(
        encoding.categories.map((label, index) => [label, index]),
      );
      const unseen = encoding.categories.length;
      const table = graph.constant("int64", [
        ...shared.categories.map((label) => indices.get(label) ?? unseen),
        unseen,
      ]);
      return [shared.name, { value: graph.gather(table, features[at].value) }];
    }),
  );
}

/** A fit's features, in the order of its encodings. */
export function buildFeatures(
  graph: Graph,
  { derived, encodings }: Fit,
  inputs: Columns,
): Feature[] {
  const features = new Map(inputs);
  const featureOf = (name: string) => features.get(name) ?? { value: name };
  for (const step of derived) {
    const values = step.inputs.map((name) => featureOf(name).value);
    features.set(step.name, formula(graph, step, values));
  }
  return encodings.map(({ name }) => featureOf(name));
}
