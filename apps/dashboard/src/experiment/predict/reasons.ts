import { bySize } from "../../charts/by-size.js";

export interface Reason {
  /** Absent for the sum of the smallest ones. */
  column?: string;
  columns: number;
  value: number;
}

/** At most `most` reasons, largest first, which still add up to what the contributions do. */
export function reasonsOf(
  contributions: Record<string, number>,
  most: number,
): Reason[] {
  const all = bySize(contributions).map(({ name, value }) => ({
    column: name,
    columns: 1,
    value,
  }));
  if (all.length <= most) return all;
  const rest = all.slice(most - 1);
  const value = rest.reduce((sum, reason) => sum + reason.value, 0);
  return [...all.slice(0, most - 1), { columns: rest.length, value }];
}
