import { formatNumber, type MetricName } from "@gridfold/spec";
import { formatPercent } from "../../format/quantities.js";

type Meaning = (score: number, target: string) => string;

const amount = (score: number) => formatNumber(Number(score.toPrecision(3)));

/** A metric that has no everyday meaning has no entry. */
const MEANINGS: Partial<Record<MetricName, Meaning>> = {
  rmse: (score, target) =>
    `On new rows, expect a typical error of about ${amount(score)} in ${target}.`,
  mae: (score, target) =>
    `On new rows, expect an average error of about ${amount(score)} in ${target}.`,
  medianAbsoluteError: (score, target) =>
    `On half of new rows, expect an error below ${amount(score)} in ${target}.`,
  mape: (score, target) =>
    `On new rows, expect an average error of about ${formatPercent(score)} in ${target}.`,
  accuracy: (score, target) =>
    `Expect it to get ${target} right for about ${formatPercent(score)} of new rows.`,
  areaUnderROC: (score, target) =>
    `Given two new rows that differ in ${target}, expect it to tell which is which about ${formatPercent(score)} of the time. Guessing gets 50%.`,
  logLoss: (score, target) =>
    `On new rows, expect it to give the true ${target} a probability of typically ${formatPercent(Math.exp(-score))}.`,
};

/** What an expected score means, for a reader who does not know the metric. */
export function meaningOf(
  metric: MetricName,
  score: number,
  target: string,
): string | undefined {
  return MEANINGS[metric]?.(score, target);
}
