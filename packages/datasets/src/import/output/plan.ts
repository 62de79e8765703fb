import type { ImportContext } from "../context.js";
import type { Input } from "../layouts/layout.js";
import { refuseAt } from "../part.js";
import type { Member } from "../unite.js";
import type { Demand } from "../values/candidates.js";
import type { Reading } from "../values/convert.js";
import { explain } from "../values/explain.js";
import {
  judge,
  provenConventions,
  type Circumstances,
  type Verdict,
} from "../values/judge.js";
import { surveyColumns, type Survey } from "../values/survey.js";
import { keepsType, locate, sqlRaw } from "./source.js";

const SAMPLE_ROWS = 4_000;
const SAMPLE_CELLS = 100_000;

/** An input that is text in the files, and whose values decide how it is read. */
interface Target {
  input: Input;
  column: string;
  demand: Demand;
  survey: Survey;
  /** Whether the survey is of all rows. */
  isComplete: boolean;
  verdict: Verdict;
}

/**
 * Decides how each input is read. The first rows nearly always tell, and the conversion checks
 * every value anyway, so the whole of the files is surveyed only when something is amiss.
 */
export class Plan {
  private readonly targets = new Map<Input, Target>();

  constructor(
    private readonly source: string,
    private readonly members: Member[],
    inputs: Input[],
    private readonly context: ImportContext,
  ) {
    for (const [at, input] of inputs.entries()) {
      const { demand } = input;
      if (demand === "text" || keepsType(input)) continue;
      this.targets.set(input, {
        input,
        column: sqlRaw(at),
        demand,
        survey: [],
        isComplete: false,
        verdict: {},
      });
    }
  }

  /** Judges by the first rows, and by all rows where those leave doubt. */
  async guess(): Promise<void> {
    const targets = [...this.targets.values()];
    const rows = Math.min(
      SAMPLE_ROWS,
      Math.ceil(SAMPLE_CELLS / targets.length),
    );
    await this.survey(targets, `${this.source} LIMIT ${rows}`);
    // A column with no name is dropped if it has no values, and only all rows can show that.
    const doubtful = targets.filter(
      ({ input, verdict }) => verdict.fault || this.isVacant(input),
    );
    await this.surveyAllRows(doubtful);
  }

  /** Judges the inputs at these positions by all rows, after values did not fit the guess. */
  async revise(positions: number[]): Promise<void> {
    const columns = new Set(positions.map(sqlRaw));
    const misjudged = [...this.targets.values()].filter(({ column }) =>
      columns.has(column),
    );
    if (misjudged.every(({ isComplete }) => isComplete)) {
      throw new Error(
        "A value fits its notation in the survey but not in the conversion",
      );
    }
    await this.surveyAllRows(misjudged);
  }

  readingOf(input: Input): Reading {
    const isDeclared = input.demand !== "any";
    if (input.column.type && keepsType(input)) {
      return { kind: "typed", type: input.column.type };
    }
    const notation = this.targets.get(input)?.verdict.notation;
    return notation
      ? { kind: "notation", notation, isDeclared }
      : { kind: "text", isDeclared };
  }

  isVacant(input: Input): boolean {
    return (
      !input.column.isNamed && this.targets.get(input)?.survey.length === 0
    );
  }

  /** Tells why columns that look like numbers or dates are text. */
  async warn(): Promise<void> {
    for (const {
      input,
      verdict: { remark },
    } of this.targets.values()) {
      if (!remark) continue;
      const { part, place } = await locate(
        this.members,
        input,
        remark.example,
        this.context,
      );
      this.context.warnings.add(
        remark.kind,
        `In ${part.label}, ${place}: ${explain(remark, input.column.name, true)}`,
      );
    }
  }

  private async surveyAllRows(targets: Target[]): Promise<void> {
    await this.survey(targets, this.source);
    for (const target of targets) target.isComplete = true;
    await this.refuseFaults();
  }

  private async survey(targets: Target[], rows: string): Promise<void> {
    const surveys = await surveyColumns(rows, targets, this.context);
    for (const [at, target] of targets.entries()) {
      target.survey = surveys[at] ?? [];
    }
    const circumstances = this.circumstances();
    for (const target of this.targets.values()) {
      const verdict = judge(target.survey, target.demand, circumstances);
      const isSpared = this.context.expected && target.demand === "any";
      target.verdict = isSpared && verdict.fault ? {} : verdict;
    }
  }

  private circumstances(): Circumstances {
    const { options, hints } = this.context;
    const proven = provenConventions([...this.targets.values()]);
    const delimiters = this.members.map(({ table }) => table.delimiter);
    // In a workbook, or between commas, one column of 1,5 casts doubt on the others but proves nothing.
    const isCommaProof = delimiters.some(
      (delimiter) => delimiter !== undefined && delimiter !== ",",
    );
    const showsCommas = proven.decimalMark === ",";
    const provenMark =
      showsCommas && !isCommaProof ? undefined : proven.decimalMark;
    return {
      given: { decimalMark: options.decimalMark, dateOrder: options.dateOrder },
      preferred: {
        decimalMark: provenMark ?? hints?.decimalMark,
        dateOrder: proven.dateOrder ?? hints?.dateOrder,
      },
      doubtsPoint: showsCommas || delimiters.includes(";"),
    };
  }

  private async refuseFaults(): Promise<void> {
    for (const {
      input,
      verdict: { fault },
    } of this.targets.values()) {
      if (!fault) continue;
      const { part, place } = await locate(
        this.members,
        input,
        fault.example,
        this.context,
      );
      throw refuseAt(
        part,
        place,
        explain(fault, input.column.name, input.demand === "any"),
      );
    }
  }
}
