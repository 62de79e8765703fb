import type { ModelTypeName } from "@gridfold/spec";

/** Okabe and Ito's colours, which colour-blind readers can tell apart. tokens.css has their values. */
const PALETTE = [
  "sky",
  "pink",
  "green",
  "blue",
  "orange",
  "vermilion",
  "indigo",
  "sand",
];

/** There are more types than colours, so those that are least often compared share one. */
const BY_TYPE: Record<ModelTypeName, string> = {
  ensemble: "green",
  linear: "blue",
  logistic: "sky",
  tree: "pink",
  forest: "green",
  gbt: "orange",
  kernel: "vermilion",
  boost: "indigo",
  extraTrees: "sand",
  mlp: "pink",
  custom: "vermilion",
};

export const INK = "var(--text)";
export const MUTED = "var(--muted)";
export const NEUTRAL = "var(--neutral-mark)";
export const SURFACE = "var(--surface)";

export const typeColor = (type: ModelTypeName) => `var(--${BY_TYPE[type]})`;

/** A type's first entry has the type's colour in every experiment. Further entries take those left over. */
export function modelColors(
  entries: readonly { name: string; type: ModelTypeName | undefined }[],
): (name: string) => string {
  const colors = new Map<string, string>();
  const taken = new Set<string>();
  for (const { name, type } of entries) {
    const color = type && BY_TYPE[type];
    if (color === undefined || taken.has(color) || colors.has(name)) continue;
    colors.set(name, color);
    taken.add(color);
  }
  const spare = [...PALETTE.filter((color) => !taken.has(color)), ...taken];
  let next = 0;
  for (const { name } of entries) {
    if (!colors.has(name)) colors.set(name, spare[next++ % spare.length] ?? "");
  }
  return (name) => (colors.has(name) ? `var(--${colors.get(name)})` : NEUTRAL);
}

// These two fade to the card's own colour, so that they suit both themes. White reads on strengths above `DEEP`.
export const DEEP = 0.62;

export function blueWash(strength: number): string {
  return `rgba(26, 102, 196, ${(0.06 + 0.94 * strength).toFixed(3)})`;
}

export function redWash(strength: number): string {
  return `rgba(196, 70, 20, ${(0.06 + 0.94 * strength).toFixed(3)})`;
}

/** From the bluest at 0, through the card's colour, to the reddest at 1. */
export function blueToRed(share: number): string {
  return share < 0.5 ? blueWash(1 - 2 * share) : redWash(2 * share - 1);
}
