import { CHUNK_ROWS, type Inputs } from "../features/encoding.js";
import { allRows } from "../numeric/rows.js";
import { softmaxRows, toProbabilities } from "../numeric/sigmoid.js";
import { withArena } from "../wasm/arena.js";
import { padded } from "./layout.js";
import { PASS_ROWS, Passes } from "./passes.js";
import { floatsAt, recordFloats, writePositions } from "./records.js";
import type { NetworkState } from "./state.js";

/** Rows × outputs: the sum of the networks' scores. */
function addUpScores(state: NetworkState, inputs: Inputs): Float64Array {
  const { codings, outputs } = state;
  const sums = new Float64Array(inputs.rowCount * outputs);
  const [stride, columns] = [recordFloats(codings), padded(outputs)];
  const chunk = Math.min(CHUNK_ROWS, inputs.rowCount);
  return withArena((arena) => {
    const records = arena.allocate(4 * chunk * stride);
    const order = arena.copyIn(allRows(chunk));
    const networks = state.networks.map((weights) => arena.copyIn(weights));
    const passes = new Passes(arena, state, records);
    const scores = floatsAt(arena, passes.scores, PASS_ROWS * columns);
    for (let start = 0; start < inputs.rowCount; start += chunk) {
      const count = Math.min(chunk, inputs.rowCount - start);
      writePositions(
        inputs,
        codings,
        start,
        floatsAt(arena, records, count * stride),
      );
      for (const weights of networks) {
        for (let done = 0; done < count; done += PASS_ROWS) {
          const size = Math.min(PASS_ROWS, count - done);
          passes.forward(weights, order + 4 * done, size);
          let at = (start + done) * outputs;
          for (let row = 0; row < size; row++) {
            for (let output = 0; output < outputs; output++) {
              sums[at++] += scores[row * columns + output];
            }
          }
        }
      }
    }
    return sums;
  });
}

/** Turns the sums of the networks' scores into predictions, in place. */
export function fromScores(
  state: NetworkState,
  scores: Float64Array,
): Float64Array {
  const { offset, unit, networks, outputs } = state;
  for (let at = 0; at < scores.length; at++) {
    scores[at] = offset + unit * (scores[at] / networks.length);
  }
  if (!state.givesLogOdds) return scores;
  return outputs === 1 ? toProbabilities(scores) : softmaxRows(scores, outputs);
}

export function predictNetworks(
  state: NetworkState,
  inputs: Inputs,
): Float64Array {
  return fromScores(state, addUpScores(state, inputs));
}
