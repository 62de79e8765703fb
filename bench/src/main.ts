import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { EFFORTS, messageOf, suggest } from "@gridfold/spec";
import { accuracy } from "./accuracy.js";
import { auto } from "./auto.js";
import { autoParts } from "./auto-parts.js";
import { autoScale } from "./auto-scale.js";
import type { Benchmark } from "./benchmark.js";
import { boostFit } from "./boost-fit.js";
import { dashboard } from "./dashboard.js";
import { explain } from "./explain.js";
import { forests } from "./forests.js";
import { gbtFit } from "./gbt-fit.js";
import { gbtPredict } from "./gbt-predict.js";
import { importReadings } from "./import-readings.js";
import { kernelForecast } from "./kernel-forecast.js";
import { kernelGrid } from "./kernel-grid.js";
import { latency, recording } from "./overhead.js";
import { fullSize, twoWorkers } from "./scale.js";
import { study } from "./study.js";
import { searchHalving } from "./search-halving.js";
import { searchTpe } from "./search-tpe.js";
import { trainers } from "./trainers.js";
import { verdicts } from "./verdicts.js";

const benchmarks = new Map<string, Benchmark>([
  ["auto", auto],
  ["auto-parts", autoParts],
  ["auto-scale", autoScale],
  ["study-500k", study(500_000)],
  ["study-2m", study(2_000_000)],
  ["full-size", fullSize],
  ["two-workers", twoWorkers],
  ["recording", recording],
  ["latency", latency],
  ["trainers", trainers],
  ["accuracy", accuracy],
  ["boost", boostFit],
  ["forests", forests],
  ["gbt", gbtFit],
  ["predict", gbtPredict],
  ["explain", explain],
  ["dashboard", dashboard],
  ["import", importReadings],
  ["kernel-grid", kernelGrid],
  ["kernel-forecast", kernelForecast],
  ["tpe", searchTpe],
  ["halving", searchHalving],
  ["verdicts", verdicts],
]);

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      scale: { type: "string", default: "1" },
      rounds: { type: "string", default: "3" },
      "reuse-peers": { type: "boolean", default: false },
      "rerun-peers": { type: "boolean", default: false },
      efforts: { type: "string", default: EFFORTS.join() },
      tables: { type: "string" },
      types: { type: "string" },
    },
  });
  const [scale, rounds] = [Number(values.scale), Number(values.rounds)];
  if (!(scale > 0 && rounds >= 1)) {
    throw new Error("--scale and --rounds take positive numbers.");
  }
  const efforts = values.efforts.split(",").map((name) => {
    const effort = EFFORTS.find((each) => each === name);
    if (effort) return effort;
    throw new Error(`There is no effort ${name}. ${suggest(name, EFFORTS)}`);
  });
  const names = [...benchmarks.keys()];
  const chosen = (positionals.length > 0 ? positionals : names).map((name) => {
    const benchmark = benchmarks.get(name);
    if (!benchmark) {
      throw new Error(`There is no benchmark ${name}. ${suggest(name, names)}`);
    }
    return benchmark;
  });

  console.log(
    `${os.cpus()[0].model}, ${os.availableParallelism()} cores, Node ${process.version}`,
  );
  for (const benchmark of chosen) {
    const folder = await mkdtemp(path.join(os.tmpdir(), "gridfold-bench-"));
    try {
      console.log();
      for (const { measure, measured, wanted, met } of await benchmark({
        folder,
        scale,
        rounds,
        reusesPeers: values["reuse-peers"],
        rerunsPeers: values["rerun-peers"],
        efforts,
        tables: values.tables?.split(","),
        types: values.types?.split(","),
      })) {
        console.log(
          `${met ? "met   " : "MISSED"} ${measure}: ${measured} (target: ${wanted})`,
        );
        if (!met) process.exitCode = 1;
      }
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }
}

await main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
