export function csvOf(rows) {
  const lines = [
    Object.keys(rows[0]),
    ...rows.map((row) => Object.values(row).map((cell) => cell ?? "NA")),
  ];
  return `${lines.join("\n")}\n`;
}

/** Simulated. Stations and grades are text in training, and look like numbers in the rows to score. */
export const TRAINING = Array.from({ length: 600 }, (_, at) => ({
  station: ["007", "010", "12", "7"][at % 4],
  grade: ["1", "2.50", "low", "high", null][at % 5],
  time: new Date(Date.UTC(2020, 0, 1) + at * 7 * 3_600_000).toISOString(),
  x: at % 11 === 0 ? null : Math.sin(at) * 10,
  open: at % 3 === 0,
  y: (at % 4) * 5 + (at % 5) + ((at * 7) % 24) / 4 + Math.sin(at) * 10 - 20,
})).map((row) => ({ ...row, wet: row.y > -8 ? "=yes" : "no" }));
export const ROWS = TRAINING.filter(
  ({ station, grade }) =>
    ["12", "7"].includes(station) && !/low|high/.test(grade),
).concat({ ...TRAINING[1], station: "99" });
