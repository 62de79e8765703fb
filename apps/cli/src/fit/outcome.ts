import {
  counted,
  METRICS,
  plainScoreFormat,
  traitsOf,
  type ExperimentView,
  type ModelView,
} from "@gridfold/spec";

/** The members that were planned but not weighed. */
export function unfinishedLines({
  id,
  config,
  ensemble,
}: ExperimentView): string[] {
  const planned = config.models.filter(
    ({ type }) => !traitsOf(type).combinesWinners,
  ).length;
  const lacking = planned - (ensemble?.members.length ?? planned);
  if (lacking === 0) return [];
  const cause =
    config.search.maxSeconds === undefined
      ? "failed"
      : "did not finish within the time limit, or failed";
  return [
    `Left out:  ${lacking} of ${counted(planned, "model")} ${cause}. See \`gridfold show ${id}\`.`,
  ];
}

/** The score on the rows that `--test-fraction` set aside. */
export function testLines(
  { metric, rows }: ExperimentView,
  { test }: ModelView,
): string[] {
  const score = test?.[metric];
  if (typeof score !== "number") return [];
  return [
    `Test:      ${METRICS[metric].title} ${plainScoreFormat(score)(score)} on the ${counted(rows.test, "row")} set aside`,
  ];
}
