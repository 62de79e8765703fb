import {
  foldMetrics,
  METRICS,
  type ClassTotals,
  type MetricName,
  type Metrics,
  type Problem,
  type ScoredRows,
  type Terms,
} from "@gridfold/spec";

interface Running {
  name: MetricName;
  /** For a metric that is a sum over the rows. */
  add?: (row: ScoredRows) => void;
  read: (rows: number) => number;
}

function runningSum(name: MetricName, terms: Terms, isRoot: boolean): Running {
  const term = new Float64Array(1);
  let sum = 0;
  return {
    name,
    add(row) {
      terms(row, term);
      sum += term[0] ?? NaN;
    },
    read: (rows) => (isRoot ? Math.sqrt(sum / rows) : sum / rows),
  };
}

/** Those of a problem's usual metrics that can be kept up without keeping the rows. */
export class RunningMetrics {
  rows = 0;
  private readonly row: ScoredRows;
  private readonly classes: ClassTotals[];
  private readonly metrics: Running[];

  constructor({ kind, classes, outputs }: Problem) {
    const predicted = new Float64Array(outputs);
    this.row = { actual: new Float64Array(1), predicted, outputs };
    this.classes = classes.map(() => ({ actual: 0, called: 0, right: 0 }));
    this.metrics = foldMetrics(kind).flatMap((name): Running[] => {
      const { formula, isSquared } = METRICS[name];
      if ("ofClasses" in formula) {
        return [{ name, read: () => formula.ofClasses(this.classes) }];
      }
      if ("ofRanks" in formula || isSquared) return [];
      const { terms, total } = formula;
      return total === "mean" || total === "root"
        ? [runningSum(name, terms, total === "root")]
        : [];
    });
  }

  /** For a classifier, `actual` and `called` are indices of classes. */
  add(actual: number, outputs: number[], called: number): void {
    this.rows++;
    this.row.actual[0] = actual;
    this.row.predicted.set(outputs);
    for (const { add } of this.metrics) add?.(this.row);
    const [truth, given] = [this.classes[actual], this.classes[called]];
    if (!truth || !given) return;
    truth.actual++;
    given.called++;
    if (truth === given) truth.right++;
  }

  /** All are null before the first row. */
  read(): Metrics {
    const { rows } = this;
    return Object.fromEntries(
      this.metrics.map(({ name, read }) => [
        name,
        rows > 0 ? read(rows) : null,
      ]),
    );
  }
}
