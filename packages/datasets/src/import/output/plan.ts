import type { ImportContext } from "../context.js";
import type { Input } from "../layouts/layout.js";
import { refuseAt } from "../part.js";
import { declaredCodes, generalCodes } from "../text/declared-codes.js";
import type { Member } from "../unite.js";
import type { Reading } from "../values/convert.js";
import { expectationOf, type Expectation } from "../values/expectation.js";
import { explain } from "../values/explain.js";
import {
  provenConventions,
  type Circumstances,
  type TypeChoice,
} from "../values/choose-type.js";
import type { Conventions } from "../values/notation.js";
import { pointNumber } from "../values/numbers.js";
import {
  recognize,
  suspectAmounts,
  type Amounts,
} from "../values/recognize.js";
import { surveyColumns, type Surveyed } from "../values/survey.js";
import { keepsType, locate, sqlRaw } from "./source.js";

const SAMPLE_ROWS = 4_000;
const SAMPLE_CELLS = 100_000;

/** An input, and what is known of it so far. */
interface Target extends Expectation, Surveyed {
  input: Input;
  column: string;
  amounts?: Amounts | undefined;
  /** Whether the survey is of all rows. */
  isComplete: boolean;
  choice: TypeChoice;
}

/**
 * Decides how each input is read. The first rows nearly always tell, and the conversion checks
 * every value anyway, so the whole of the files is surveyed only when something is amiss.
 */
export class Plan {
  /** The numbers that any of the files says stand for no value. */
  readonly declaredCodes: number[];
  private readonly targets: Map<Input, Target>;
  /** Those that are text in the files, and whose values decide how they are read. */
  private readonly surveyed: Target[];
  private proven: Conventions = {};

  constructor(
    private readonly source: string,
    private readonly members: Member[],
    inputs: Input[],
    private readonly context: ImportContext,
  ) {
    this.declaredCodes = [
      ...new Set(
        members.flatMap(({ table }) => declaredCodes(table.preamble ?? "")),
      ),
    ];
    const codes = generalCodes(this.declaredCodes);
    const targets = inputs.map((input, at): Target => ({
      ...expectationOf(input, codes, context),
      input,
      column: sqlRaw(at),
      survey: [],
      isBlank: false,
      isComplete: false,
      choice: {},
    }));
    this.targets = new Map(targets.map((target) => [target.input, target]));
    this.surveyed = targets.filter(
      ({ input }) => input.demand !== "text" && !keepsType(input),
    );
  }

  /** Judges by the first rows, and by all rows where those leave doubt. */
  async guess(): Promise<void> {
    const rows = Math.min(
      SAMPLE_ROWS,
      Math.ceil(SAMPLE_CELLS / this.surveyed.length),
    );
    await this.survey(this.surveyed, `${this.source} LIMIT ${rows}`);
    // A column with no name is dropped if it has no values, and only all rows can show that.
    const doubtful = this.surveyed.filter(
      ({ input, choice }) =>
        choice.fault || this.isVacant(input) || this.emptiesStrays(input),
    );
    await this.surveyAllRows(doubtful);
  }

  /** Judges the inputs at these positions by all rows, after values did not fit the guess. */
  async revise(positions: number[]): Promise<void> {
    const columns = new Set(positions.map(sqlRaw));
    const misjudged = this.surveyed.filter(({ column }) => columns.has(column));
    if (misjudged.every(({ isComplete }) => isComplete)) {
      throw new Error(
        "A value fits its notation in the survey but not in the conversion",
      );
    }
    await this.surveyAllRows(misjudged);
  }

  expectationOf(input: Input): Expectation {
    return this.targetOf(input);
  }

  /** From now on, this number is no value of the input. */
  addCode(input: Input, code: number): void {
    const target = this.targetOf(input);
    target.missingValues = [...target.missingValues, code];
  }

  readingOf(input: Input): Reading {
    if (input.column.type && keepsType(input)) {
      return { kind: "typed", type: input.column.type };
    }
    const { isDeclared, choice } = this.targetOf(input);
    return choice.notation
      ? { kind: "notation", notation: choice.notation, isDeclared }
      : { kind: "text", isDeclared };
  }

  /** What the options say of the files, or else what their columns prove. */
  conventions(): Conventions {
    const { options } = this.context;
    return {
      decimalMark: options.decimalMark ?? this.proven.decimalMark,
      dateOrder: options.dateOrder ?? this.proven.dateOrder,
    };
  }

  isVacant(input: Input): boolean {
    return !input.column.isNamed && this.targetOf(input).isBlank;
  }

  emptiesStrays(input: Input): boolean {
    return this.targetOf(input).choice.remark?.kind === "unreadable";
  }

  /** Tells what was guessed, and why columns that look like numbers or dates are text. */
  async warn(): Promise<void> {
    const { members, context } = this;
    for (const { input, choice } of this.surveyed) {
      const { name, column } = input;
      const { note, remark } = choice;
      if (note) context.warnings.note(name, explain(note, column.name, true));
      if (!remark) continue;
      const found = await locate(members, input, remark.example, context);
      context.warnings.note(
        name,
        `In ${found.part.label}, ${found.place}: ${explain(remark, column.name, true)}`,
        remark.kind,
      );
    }
  }

  private targetOf(input: Input): Target {
    const target = this.targets.get(input);
    if (target) return target;
    throw new Error(`The layout did not list its input ${input.name}`);
  }

  private async surveyAllRows(targets: Target[]): Promise<void> {
    await this.survey(targets, this.source);
    for (const target of targets) target.isComplete = true;
    await this.refuseFaults();
  }

  private async survey(targets: Target[], rows: string): Promise<void> {
    const { connection } = this.context;
    const surveys = await surveyColumns(rows, targets, connection);
    for (const [at, target] of targets.entries()) {
      Object.assign(target, surveys[at], { amounts: undefined });
    }
    const priced = targets.flatMap((target) => {
      const suspected = suspectAmounts(target.survey, target);
      return suspected ? [{ ...target, ...suspected }] : [];
    });
    const again = await surveyColumns(rows, priced, connection);
    for (const [at, { input, unit, candidates }] of priced.entries()) {
      const survey = again[at]?.survey ?? [];
      this.targetOf(input).amounts = { unit, candidates, survey };
    }
    this.chooseTypes();
  }

  private chooseTypes(): void {
    const { options, hints } = this.context;
    const shown = provenConventions(this.surveyed);
    const delimiters = this.members.map(({ table }) => table.delimiter);
    // In a workbook, or between commas, one column of 1,5 casts doubt on the others but proves nothing.
    const isCommaProof = delimiters.some(
      (delimiter) => delimiter !== undefined && delimiter !== ",",
    );
    const showsCommas = shown.decimalMark === ",";
    const proven =
      showsCommas && !isCommaProof ? { dateOrder: shown.dateOrder } : shown;
    this.proven = proven;

    for (const target of this.surveyed) {
      const { survey, conventions, isSpared, isPassing } = target;
      // Whatever a model was trained on, 1.234 between commas has a decimal point.
      const isPointed =
        !isCommaProof && survey.every(({ fits }) => fits.has(pointNumber));
      const usualMark = isPointed ? undefined : conventions.decimalMark;
      const circumstances: Circumstances = {
        given: {
          decimalMark: options.decimalMark,
          dateOrder: options.dateOrder,
        },
        preferred: {
          decimalMark:
            this.proven.decimalMark ?? usualMark ?? hints?.decimalMark,
          dateOrder:
            proven.dateOrder ?? conventions.dateOrder ?? hints?.dateOrder,
        },
        doubtsPoint: showsCommas || delimiters.includes(";"),
      };
      const choice = recognize(target, target, circumstances);
      const { fault } = choice;
      if (!isSpared || !fault) target.choice = choice;
      else if (isPassing) target.choice = {};
      else {
        const kind = fault.kind === "stray" ? "mixed" : fault.kind;
        target.choice = { remark: { ...fault, kind } };
      }
    }
  }

  private async refuseFaults(): Promise<void> {
    const { members, context } = this;
    for (const { input, choice, isDeclared } of this.surveyed) {
      const { fault } = choice;
      if (!fault) continue;
      const found = await locate(members, input, fault.example, context);
      throw refuseAt(
        found.part,
        found.place,
        explain(fault, input.column.name, !isDeclared),
      );
    }
  }
}
