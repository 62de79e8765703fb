/** Named figures, the furthest from zero first. */
export function bySize(figures: Record<string, number>) {
  return Object.entries(figures)
    .map(([name, value]) => ({ name, value }))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
}
