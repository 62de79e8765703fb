import { drawBelow, drawNormal, drawUniform, hash } from "../numeric/random.js";
import type { Axis } from "./space.js";

/** The chance that a word is drawn afresh rather than kept. */
const FRESH_WORD = 0.3;

export interface Kernel {
  places: number[];
  weight: number;
}

/** A normal draw, made again if it is outside the axis. Moving it to the end would crowd the ends. */
function drawNear(centre: number, width: number, key: number): number {
  for (let attempt = 0; ; attempt++) {
    const place = centre + width * drawNormal(hash(key, attempt));
    if (place >= 0 && place <= 1) return place;
  }
}

/** A density over a space's places: a kernel around each of some points, and a flat prior. */
export class Parzen {
  private readonly widths: number[];
  private readonly total: number;

  /** The prior has weight 1. */
  constructor(
    private readonly axes: Axis[],
    private readonly kernels: Kernel[],
    widths: number[],
  ) {
    // However narrow the kernels get, the next value of a short list must stay within reach.
    this.widths = axes.map(({ size }, at) => Math.max(widths[at], 0.5 / size));
    this.total = kernels.reduce((sum, { weight }) => sum + weight, 1);
  }

  /**
   * Each axis follows a kernel of its own, so a draw can join what different points got right.
   * Whether those values go together is left to `density`, which sees all axes at once.
   */
  draw(key: number): number[] {
    return this.axes.map(({ isOrdered, size }, at) => {
      const axisKey = hash(key, at);
      let left = drawUniform(axisKey, -1) * this.total;
      const kernel = this.kernels.find(({ weight }) => (left -= weight) < 0);
      if (!kernel) return drawUniform(axisKey, 0);
      const centre = kernel.places[at];
      if (isOrdered) return drawNear(centre, this.widths[at], axisKey);
      return drawUniform(axisKey, 0) < FRESH_WORD
        ? (drawBelow(size, axisKey, 1) + 0.5) / size
        : centre;
    });
  }

  density(places: number[]): number {
    let sum = 1;
    for (const kernel of this.kernels) {
      let product = kernel.weight;
      let exponent = 0;
      this.axes.forEach(({ isOrdered, size }, at) => {
        const gap = places[at] - kernel.places[at];
        if (isOrdered) {
          exponent -= (gap / this.widths[at]) ** 2 / 2;
          product /= this.widths[at] * Math.sqrt(2 * Math.PI);
        } else {
          product *= FRESH_WORD + (gap === 0 ? (1 - FRESH_WORD) * size : 0);
        }
      });
      sum += product * Math.exp(exponent);
    }
    return sum / this.total;
  }
}
