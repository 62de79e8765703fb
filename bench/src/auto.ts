import type { Model } from "@gridfold/library";
import type { Effort } from "@gridfold/spec";
import { describeMachine, fitAutoPeer } from "./auto-peers.js";
import { judgeEffort, PEER_OF, type TableResult } from "./auto-targets.js";
import type { Benchmark, Options, Target } from "./benchmark.js";
import { cellOf, runFit, writeCsv, type Fitted } from "./fit-command.js";
import { errorOf, type Holdout } from "./holdout.js";
import { loadSuiteTable, readSuite } from "./suite.js";

/** The test error, and for a regression the part of the test rows that 90% intervals hold. */
function scoreOnTestRows(holdout: Holdout, model: Model) {
  const { table, design, test } = holdout;
  const rows = Array.from(test, (row) =>
    Object.fromEntries(
      table.columns.map((column) => [column.name, cellOf(column, row)]),
    ),
  );
  if (design.classes) {
    const places = design.classes
      .slice(design.classes.length === 2 ? 1 : 0)
      .map((label) => model.classes?.indexOf(label) ?? -1);
    const { classProbabilities = [] } = model.predict(rows);
    const predicted = classProbabilities.flatMap((own) =>
      places.map((place) => own[place] ?? NaN),
    );
    return { error: errorOf(holdout, Float64Array.from(predicted)) };
  }
  const answer = model.predict(rows, { interval: 0.9 });
  const { predictions, lower = [], upper = [] } = answer;
  const held = rows.filter((row, at) => {
    const actual = Number(row[design.target]);
    return lower[at] <= actual && actual <= upper[at];
  });
  return {
    error: errorOf(holdout, Float64Array.from(predictions, Number)),
    coverage: held.length / rows.length,
  };
}

function printLine(name: string, cells: string[]): void {
  const padded = cells.map((cell) => cell.padStart(11));
  console.log(name.padEnd(17) + padded.join(""));
}

function printResult(result: TableResult, { ensemble }: Fitted["experiment"]) {
  const { name, rows, error, seconds, peer, stated, coverage } = result;
  const figure = (value: number) =>
    value >= 1e4 ? value.toFixed(0) : value.toPrecision(4);
  printLine(name, [
    String(rows),
    figure(error),
    figure(peer.error),
    (error / peer.error).toFixed(3),
    seconds.toFixed(1),
    peer.seconds.toFixed(0),
    (stated / error).toFixed(3),
    coverage?.toFixed(3) ?? "",
    ((ensemble?.cost.bytes ?? NaN) / 1e6).toFixed(1),
  ]);
}

async function measureEffort(effort: Effort, options: Options) {
  const peerName = PEER_OF[effort];
  console.log(`\nEffort ${effort}, against ${peerName}`);
  printLine(
    "",
    "rows error theirs ratio seconds theirs stated/test covered MB".split(" "),
  );
  const results: TableResult[] = [];
  for (const entry of await readSuite()) {
    const { name, task } = entry;
    if (options.tables && !options.tables.includes(name)) continue;
    const holdout = await loadSuiteTable(entry, options.folder);
    const peer = await fitAutoPeer(peerName, { name, holdout }, options);
    const { table, design, train } = holdout;
    const file = await writeCsv(options.folder, table.columns, train);
    const metric = design.classes ? "logLoss" : "rmse";
    const { seconds, experiment, model } = await runFit(file, {
      target: design.target,
      task,
      metric,
      effort,
    });
    const result = {
      name,
      rows: train.length,
      seconds,
      peer,
      stated: experiment.verdict?.expected?.score ?? NaN,
      ...scoreOnTestRows(holdout, model),
    };
    printResult(result, experiment);
    results.push(result);
  }
  if (results.some(({ peer }) => peer.machine !== describeMachine())) {
    console.log("The peer's times are from another kind of machine.");
  }
  return judgeEffort(effort, results);
}

/** `gridfold fit` on each table of the suite. It has one round, since errors do not vary. */
export const auto: Benchmark = async (options) => {
  const targets: Target[] = [];
  for (const effort of options.efforts) {
    targets.push(...(await measureEffort(effort, options)));
  }
  return targets;
};
