export function within(least: number, value: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
