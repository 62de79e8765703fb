import { mkdtemp, rm } from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { readSettings } from "@gridfold/scheduler/process";
import { quote, Refusal, suggest } from "@gridfold/spec";
import {
  readDefinitions,
  TrainerSet,
  type Definition,
} from "@gridfold/trainers";
import { checkTrainer, type Finding } from "@gridfold/trainers/check";
import { printable, printJson, styled } from "../output/terminal.js";
import { watchStopSignals } from "../signals.js";

/** A tiny table takes no longer, and whoever checks is waiting. */
const MOST_SECONDS = 60;

async function choose(
  file: string | undefined,
  names: string[],
): Promise<Definition[]> {
  if (file === undefined) {
    throw new Refusal(
      "Name the trainers file with --file, or in GRIDFOLD_TRAINERS.",
    );
  }
  const all = await readDefinitions(file);
  if (all.length === 0) throw new Refusal(`${file} has no trainers.`);
  const known = all.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new Refusal(
      `${file} has no trainer ${quote(unknown)}. ${suggest(unknown, known)}`,
    );
  }
  return all
    .filter(({ name }) => names.length === 0 || names.includes(name))
    .map((each) => ({
      ...each,
      timeoutSeconds: Math.min(each.timeoutSeconds, MOST_SECONDS),
    }));
}

function printFinding({ step, status, detail }: Finding): void {
  const mark = status.padEnd(8);
  console.log(`  ${status === "ok" ? mark : styled("yellow", mark)} ${step}`);
  for (const line of detail?.split("\n") ?? []) {
    console.log(`           ${printable(line.replaceAll("\t", "  "))}`);
  }
}

async function checkEach(set: TrainerSet, signal: AbortSignal, json: boolean) {
  const reports = [];
  for (const trainer of set.trainers) {
    if (!json) console.log(styled("bold", trainer.definition.name));
    const findings: Finding[] = [];
    for await (const finding of checkTrainer(trainer, set.access(signal))) {
      signal.throwIfAborted();
      findings.push(finding);
      if (!json) printFinding(finding);
    }
    const { offer } = trainer;
    if (!json && offer.status === "ready") {
      const library = offer.library && ` (${printable(offer.library)})`;
      console.log(`  Version ${offer.version}${library}`);
    }
    reports.push({ ...offer, findings });
    await trainer.close();
  }
  return reports;
}

export async function checkTrainers(
  names: string[],
  { file, json = false }: { file?: string; json?: boolean },
): Promise<void> {
  const { trainersFile, memoryBytes } = readSettings();
  const definitions = await choose(file ?? trainersFile, names);
  const signal = watchStopSignals();
  const folder = await mkdtemp(path.join(os.tmpdir(), "gridfold-check-"));
  const set = new TrainerSet(definitions, folder, {
    memoryBytes,
    startSeconds: Math.max(...definitions.map((each) => each.timeoutSeconds)),
    onChange: () => undefined,
  });
  signal.addEventListener("abort", () => void set.close());
  try {
    const reports = await checkEach(set, signal, json);
    if (json) printJson(reports);
    const findings = reports.flatMap((report) => report.findings);
    if (findings.some(({ status }) => status === "failed")) {
      process.exitCode = 1;
    }
  } catch (error) {
    if (!signal.aborted) throw error;
    process.exitCode = Number(signal.reason);
  } finally {
    await set.close();
    await rm(folder, { recursive: true, force: true });
  }
}
