import { uniformFrom } from "../../packages/learn/test/support/tables.js";

/** A simulated table with a category and gaps. `y` depends on all but `noise`. */
export function simulatedCsv(rows, seed = 1) {
  const random = uniformFrom(seed);
  const lines = Array.from({ length: rows }, () => {
    const [a, b, kind] = [
      random() * 10,
      random() * 5,
      Math.floor(random() * 3),
    ];
    const y = 2 * a + 3 * Math.sin(b) + 4 * kind + random();
    return [
      a.toFixed(3),
      random() < 0.05 ? "" : b.toFixed(3),
      ["north", "south", "west"][kind],
      random().toFixed(4),
      y.toFixed(3),
    ].join();
  });
  return `a,b,kind,noise,y\n${lines.join("\n")}\n`;
}

export const EVERY_REGRESSOR = [
  {
    name: "net",
    type: "linear",
    grid: { regParam: [0, 0.1], elasticNetParam: [0, 1] },
  },
  { name: "tree", type: "tree", grid: { maxDepth: [2, 6] } },
  {
    name: "forest",
    type: "forest",
    grid: { maxDepth: [3, 7], numTrees: [5, 12] },
  },
  { name: "gbt", type: "gbt", grid: { maxDepth: [2, 4], maxIter: [10, 30] } },
];

/** On 20,000 rows this fit takes minutes, so a test can count on finding it under way. */
export const ENDLESS = {
  type: "forest",
  params: { maxDepth: 30, maxBins: 255, numTrees: 10_000 },
};

/** A simulated station in the layout of GHCNh. Every 25th pressure is wild, and flagged as erroneous. */
export function simulatedGhcnh(station, hours) {
  const random = uniformFrom(station);
  const variables = [
    "temperature",
    "dew_point_temperature",
    "sea_level_pressure",
    "wind_direction",
    "wind_speed",
    "visibility",
    "ceiling_height",
  ];
  const rows = Array.from({ length: hours }, (_, hour) => {
    const [warmth, wind, isWild] = [
      30 * random(),
      12 * random(),
      hour % 25 === 0,
    ];
    const pressure = isWild
      ? 500
      : 1020 - (warmth - 15) ** 2 / 10 - wind + random();
    const direction =
      hour % 10 ? String(10 * Math.ceil(36 * random())).padStart(3, "0") : 999;
    const values = [
      warmth.toFixed(1),
      (warmth - 8 * random()).toFixed(1),
      pressure.toFixed(1),
      direction,
      wind.toFixed(1),
      "16.093",
      22000,
    ];
    const coded = values.map(
      (value, at) =>
        `${value}|N|${isWild && at === 2 ? 7 : 5}|FM15|343|744860-9478${station}`,
    );
    const time = new Date(Date.UTC(2025, 8, 1, hour))
      .toISOString()
      .slice(0, 19);
    return [
      `ZZW0001234${station}`,
      "MADE UP",
      time,
      40 + station,
      -70 - station,
      10 * station,
      ...coded,
    ].join("|");
  });
  const suffixes = [
    "",
    "_Measurement_Code",
    "_Quality_Code",
    "_Report_Type",
    "_Source_Code",
    "_Source_Station_ID",
  ];
  const names = variables.flatMap((name) =>
    suffixes.map((suffix) => name + suffix),
  );
  return `STATION|Station_name|DATE|LATITUDE|LONGITUDE|ELEVATION|${names.join("|")}\n${rows.join("\n")}\n`;
}
