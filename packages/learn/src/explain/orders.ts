// A Shapley value is a player's mean effect over all the orders in which a reference can be turned into the
// row, a player at a time. Where there is no shortcut to that, some orders stand for all. Each is also
// taken backwards, which is exact for interactions of two players.
import { hash, Purpose } from "../numeric/random.js";
import { shuffled } from "./sample.js";

/** A step that goes back to the reference. Any other is a player, whose values become the row's. */
export const RESTART = -1;

/** With few players, more orders are taken, until a reference has about so many steps each way. */
const STEPS = 12;

/** The players in some orders, each after a `RESTART`. Three players get all their six orders. */
export function listSteps(players: Uint32Array, reference: number): number[] {
  const order = [...shuffled(players, hash(Purpose.explanation, reference))];
  const turns = Math.min(order.length, Math.ceil(STEPS / order.length));
  return Array.from({ length: turns }, (_, turn) => {
    const first = Math.floor((turn * order.length) / turns);
    const turned = [...order.slice(first), ...order.slice(0, first)];
    return [RESTART, ...turned, RESTART, ...turned.toReversed()];
  }).flat();
}

/** Adds each step's effect to its player's credit. `predicted` has steps × outputs, and `slopes` the outputs' worth. */
export function creditOrders(
  steps: number[],
  predicted: Float64Array,
  slopes: Float64Array,
  credits: Float64Array,
): void {
  const outputs = slopes.length;
  const orders = steps.length / steps.indexOf(RESTART, 1);
  for (let step = 0; step < steps.length; step++) {
    if (steps[step] === RESTART) continue;
    for (
      let output = 0, at = step * outputs;
      output < outputs;
      output++, at++
    ) {
      const change = predicted[at] - predicted[at - outputs];
      credits[steps[step]] += (slopes[output] * change) / orders;
    }
  }
}
