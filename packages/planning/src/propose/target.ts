import {
  countDistinct,
  namesItsRows,
  surveyRows,
  type StoredDataset,
} from "@gridfold/datasets";
import {
  counted,
  groupLabels,
  limits,
  listSome,
  MOST_SPELLINGS,
  quote,
  Refusal,
  type CountedLabel,
  type Label,
  type NamedColumn,
  type ProblemKind,
  type RowSelection,
} from "@gridfold/spec";
import { checkMeantAsLabels } from "../classes.js";
import { noRowsLeft } from "../settle-problem.js";
import { wordsOf } from "./names.js";

/** Values alone cannot tell codes from counts or ratings, so the name must say it. */
const NAMES_CLASSES =
  /(^| )(class|type|label|category|species|kind|variety|cultivar|genre|cluster|segment|digit)( (id|code|no|number))?$/;

/** What scikit-learn's tables call their classes, which they number from 0. */
const NAMES_ANY_TARGET = /^target$/;

/** Up to so many whole numbers might be codes, whatever their name. */
const FEW_VALUES = 20;

/** A class is rare if another has this many times its rows. */
const RARE_RATIO = 5;

export interface Task {
  kind: ProblemKind;
  /** Empty for a regression. */
  classes: CountedLabel[];
  /** Of two numbers, the higher. Planning chooses between words. */
  positiveLabel?: Label;
  /** Why it is this task, and how to make it the other. */
  reason: string;
}

/** What a target holds in the selected rows. */
export interface TargetValues {
  rows: number;
  /** Empty for numbers that are too many to be classes. */
  classes: CountedLabel[];
  /** How many labels there are, which may be more than are listed. */
  count: number;
}

export async function surveyValues(
  dataset: StoredDataset,
  { name, type }: NamedColumn,
  filters: Omit<RowSelection, "required"> = { derived: [], where: [] },
): Promise<TargetValues> {
  const { rows, dropped, labels } = await surveyRows(
    dataset,
    { ...filters, required: [name] },
    { distinct: [], valueCounts: null, labels: name },
  );
  if (rows === 0 || !labels) throw noRowsLeft(dropped);
  const { length } = labels.values;
  if (type !== "text" && length > limits.classes) {
    return { rows, classes: [], count: length };
  }
  const classes = groupLabels(labels);
  const [distinct = length] =
    length > MOST_SPELLINGS ? await countDistinct(dataset, [name]) : [];
  return { rows, classes, count: distinct - (length - classes.length) };
}

function proposeForText(
  { name }: NamedColumn,
  { rows, classes, count }: TargetValues,
): Task {
  if (count > limits.classes || namesItsRows(count, rows)) {
    const listed = listSome(
      classes.map(({ label }) => quote(String(label))),
      5,
    );
    const fault =
      count > limits.classes
        ? `a classification takes at most ${limits.classes} classes`
        : "most are too rare to learn";
    throw Refusal.at(
      "target",
      `${quote(name)} has ${counted(count, "label")} (${listed}), and ${fault}. Choose a column of numbers, or of fewer labels.`,
    );
  }
  checkMeantAsLabels(name, classes);
  return {
    kind: "multiclass",
    classes,
    reason: `The target has ${count} labels.`,
  };
}

function proposeForNumbers(
  { name }: NamedColumn,
  { rows, classes: values }: TargetValues,
): Task {
  const { length } = values;
  const areWhole =
    length > 2 && values.every(({ label }) => Number.isInteger(label));
  const words = wordsOf(name);
  const areCodes =
    NAMES_CLASSES.test(words) ||
    (NAMES_ANY_TARGET.test(words) &&
      length <= FEW_VALUES &&
      values.every(({ label }, at) => label === at));
  if (areWhole && areCodes && !namesItsRows(length, rows)) {
    return {
      kind: "multiclass",
      classes: values,
      reason:
        `The target's ${length} whole numbers look like codes of classes. ` +
        "If they are amounts, use `task: regression` and `metric: rmse`, and put `linear` for `logistic`.",
    };
  }
  const reason =
    `The target's ${length} whole numbers are taken for amounts. ` +
    "If they are codes of classes, use `task: classification` and `metric: logLoss`, put `logistic` for `linear`, and remove `gbt`.";
  return {
    kind: "regression",
    classes: [],
    reason: areWhole && length <= FEW_VALUES ? reason : "",
  };
}

/** Text and any two values are taken for labels, and so are whole numbers whose name says so. */
export function proposeTask(target: NamedColumn, values: TargetValues): Task {
  const { classes, count } = values;
  if (count === 2) {
    return {
      kind: "binary",
      classes,
      ...(target.type === "number" && { positiveLabel: classes[1]?.label }),
      reason: "The target has two labels.",
    };
  }
  return target.type === "text"
    ? proposeForText(target, values)
    : proposeForNumbers(target, values);
}

/** What to try if models would seldom predict one of the classes. */
export function adviseOnRareClass({ kind, classes }: Task): string[] {
  const counts = classes.map(({ rows }) => rows);
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  if (kind === "regression" || least * RARE_RATIO > most) return [];
  const threshold =
    kind === "binary" ? ", or `threshold: tuned` with `metric: f1`" : "";
  return [
    `The rarest class has ${counted(least, "row")} and the commonest ${most.toLocaleString("en-US")}, so models may seldom predict it. ` +
      `To find more of it, try \`classWeight: balanced\` with \`metric: balancedAccuracy\`${threshold}.`,
  ];
}
