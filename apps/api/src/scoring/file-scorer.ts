// Scoring data files, for both `gridfold predict` and `POST /models/:id/predictions`.
import { mkdir } from "node:fs/promises";
import path from "node:path";
import { importFiles, type ImportRequest } from "@gridfold/datasets";
import type { Model } from "@gridfold/library";
import {
  addedFields,
  contributionNames,
  contributionNotes,
  describeValue,
  findColumn,
  probabilityNotes,
  quote,
  Refusal,
  type DatasetContents,
  type NamedColumn,
  type PredictOptions,
  type RememberedColumn,
} from "@gridfold/spec";
import { BatchScorer } from "./batch-scorer.js";
import { importNotes } from "./import-notes.js";
import { expectedColumns, matchColumns, optionName } from "./model-columns.js";
import type { Predict } from "./remote-scores.js";
import { WRITERS, type OutputFormat, type Write } from "./score-dataset.js";

export type { OutputFormat, Write };

/** Of one kind. A file may have thousands of columns. */
const MOST_NOTES = 10;

export interface ScoringChoices extends PredictOptions {
  /** What to call the prediction. */
  as: string;
  keep?: string[];
  keepAll?: boolean;
  /** From the file's names to the model's. */
  rename?: Map<string, string>;
}

export type Sources = Pick<
  ImportRequest,
  "files" | "stations" | "options" | "onProgress"
>;

/** Files that have been read and checked. */
export interface TableToScore {
  rows: number;
  /** How many columns its CSV has. */
  width: number;
  score(
    format: OutputFormat,
    write: Write,
    onProgress?: (rows: number) => void,
  ): Promise<void>;
  /** What to tell the user after scoring. */
  notes(): string[];
}

function classNotes({ problem, target }: Model, name: string): string[] {
  return problem.kind === "binary"
    ? [
        `The probability is that of ${quote(target)} being ${describeValue(problem.classes[1])}.`,
      ]
    : probabilityNotes(name, problem);
}

export class FileScorer {
  private readonly expected: RememberedColumn[];
  private readonly extras: PredictOptions;

  /** It refuses at once what the model cannot do. `prefix` goes before the names of options in messages. */
  constructor(
    private readonly model: Model,
    private readonly choices: ScoringChoices,
    private readonly prefix: string,
    /** For a model that needs a trainer. */
    private readonly predict?: Predict,
  ) {
    const { interval, explain, rename = new Map<string, string>() } = choices;
    this.extras = { interval, explain };
    model.checkOptions(this.extras, prefix);
    this.expected = expectedColumns(model, rename, prefix);
  }

  /** `folder` is for scratch files, and must last until the table has been scored. */
  async read(folder: string, sources: Sources): Promise<TableToScore> {
    const scratchDir = path.join(folder, "import");
    const outputPath = path.join(folder, "rows");
    await mkdir(scratchDir);
    const contents = await importFiles({
      ...sources,
      expected: this.expected,
      keepsEmptyRows: true,
      outputPath,
      scratchDir,
    }).catch((error: unknown) => this.explainClock(error));
    return this.tableOf(contents, outputPath);
  }

  private tableOf(contents: DatasetContents, rowsPath: string): TableToScore {
    const { model, extras, prefix } = this;
    const { as: name } = this.choices;
    const { columns, rows } = contents;
    const kept = this.keptOf(contents);
    const inputs = matchColumns(model, this.expected, contents, prefix);
    const scorer = new BatchScorer(model, extras, inputs.read, this.predict);
    const fields = addedFields(name, model.problem, extras);
    const explained = extras.explain
      ? model.inputs.map((each) => each.name)
      : [];
    const flat = [
      ...(extras.explain ? fields.slice(0, -1) : fields),
      ...contributionNames(name, explained),
    ];
    let renamed: string[] = [];
    return {
      rows,
      width: kept.length + flat.length,
      score: (format, write, onProgress = () => undefined) => {
        const isFlat = format === "csv" || format === "parquet";
        const names = isFlat ? flat : fields;
        if (isFlat) renamed = contributionNotes(name, explained);
        this.checkNames(
          names,
          kept.flatMap((at) => columns[at] ?? []),
        );
        const dataset = { path: rowsPath, rows, columns };
        const scoring = { model, dataset, scorer, kept, names, explained };
        return WRITERS[format](
          { ...scoring, inputs: inputs.positions, onProgress },
          write,
        );
      },
      notes: () => [
        ...classNotes(model, name),
        ...importNotes(contents, inputs.positions, kept),
        ...scorer.notes(),
        ...inputs.labelNotes().slice(0, MOST_NOTES),
        ...renamed.slice(0, MOST_NOTES),
      ],
    };
  }

  /** A column that the import added is not the file's own, and is kept only by its name. */
  private keptOf({ columns }: DatasetContents): number[] {
    const { keepAll, keep = [] } = this.choices;
    const kept = keepAll
      ? columns.filter(({ madeFrom }) => !madeFrom)
      : keep.map((name) => findColumn(columns, name, `${this.prefix}keep`));
    return [...new Set(kept)].map((column) => columns.indexOf(column));
  }

  private checkNames(added: string[], kept: NamedColumn[]): void {
    const taken = added.find((each) => kept.some(({ name }) => name === each));
    if (taken === undefined) return;
    throw new Refusal(
      `The file already has a column ${quote(taken)}. Name the prediction with ${optionName(this.prefix, "as")}.`,
    );
  }

  /** Only station data joins a date column and a clock column into the one time that the model knows. */
  private explainClock(error: unknown): never {
    if (
      !(error instanceof Refusal) ||
      !/"\d\d?:\d\d(:\d\d)?" in column "time"/.test(error.message)
    ) {
      throw error;
    }
    const cures = ["stations", "options"].map((name) =>
      optionName(this.prefix, name),
    );
    throw new Refusal(
      `${error.message}\nIf the date is in another column, give the ${cures.join(" or ")} that the training data was given.`,
    );
  }
}
