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
