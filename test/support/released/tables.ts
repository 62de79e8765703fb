// Simulated tables. The captured answers depend on every byte, so add a table rather than change one.

/** Its own generator, so that no change to Gridfold's can move the tables. */
function uniformFrom(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}

function simulate(count, seed, rowAt) {
  const random = uniformFrom(seed);
  return Array.from({ length: count }, (_, at) => rowAt(random, at));
}

const round = (value, digits = 3) => Number(value.toFixed(digits));
const hoursAfter2023 = (hours) =>
  new Date(Date.UTC(2023, 0, 1) + hours * 3_600_000).toISOString();

/** Every type of column, with gaps in a number and in a category. */
function mixedRow(random, at) {
  const [a, b, kind] = [10 * random(), 5 * random(), Math.floor(4 * random())];
  const isOpen = random() < 0.4;
  const y =
    2 * a + 3 * Math.sin(b) + 4 * kind + 2 * Number(isOpen) + 4 * random();
  return {
    a: round(a),
    b: random() < 0.08 ? null : round(b),
    kind: random() < 0.05 ? null : ["north", "south", "west", "east"][kind],
    open: isOpen,
    level: Math.floor(5 * random()),
    shop: `shop-${Math.floor(40 * random() ** 2)}`,
    site: `site-${at % 12}`,
    part: ["one", "two", "three"][at % 3],
    time: hoursAfter2023(31 * at),
    y: round(y),
    sold: y + 14 * random() > 27 ? "yes" : "no",
    grade: y + 14 * random() > 24 ? 2 : 1,
  };
}

function stationRow(random, at) {
  const [station, hours] = [at % 5, 53 * Math.floor(at / 5)];
  const season = -9 * Math.cos((2 * Math.PI * hours) / 8766);
  const day = -3 * Math.cos((2 * Math.PI * hours) / 24);
  return {
    station: `S${station}`,
    latitude: round(57 + 0.6 * station),
    longitude: round(14 + 0.7 * ((3 * station) % 5)),
    elevation: 20 + 45 * station,
    time: hoursAfter2023(hours),
    temperature: round(8 + season + day - station + 2 * random(), 1),
  };
}

/** What the release got wrong: a sum of shares, a target in a small unit, and a class that few groups have. */
function awkwardRow(random, at) {
  const [sand, clay] = [round(0.5 * random()), round(0.4 * random())];
  const y = 3 * sand - 2 * clay + 0.3 * random();
  return {
    sand,
    clay,
    total: at % 3 === 0 ? 1 - 2 ** -53 : 1,
    patient: `patient-${at % 12}`,
    y: round(y),
    tiny: round(y / 1000, 6),
    wet: y + random() > 1 ? "yes" : "no",
    ill: at % 12 < 4 && y > 0.4 ? "yes" : "no",
  };
}

export const TABLES = {
  mixed: simulate(180, 1, mixedRow),
  // Enough rows for several rounds of halving, and more values than bins.
  long: simulate(3000, 2, mixedRow),
  stations: simulate(250, 3, stationRow),
  awkward: simulate(144, 4, awkwardRow),
};

export function csvOf(rows) {
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)];
  return `${lines.map((line) => line.join()).join("\n")}\n`;
}

/** Rows that training never saw, with unknown values and a new category. */
export const NEW_ROWS = {
  mixed: [
    ...simulate(20, 5, mixedRow),
    { ...simulate(1, 6, mixedRow)[0], kind: "inland", shop: "new", a: 1e6 },
    { ...simulate(1, 7, mixedRow)[0], a: null, open: null, time: null },
  ],
  stations: simulate(300, 8, stationRow)
    .filter((_, at) => at % 13 === 0)
    .map((row) => ({ ...row, latitude: row.latitude + 0.25 })),
};
