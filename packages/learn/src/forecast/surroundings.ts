import {
  counted,
  cutoffOf,
  EARTH_RADIUS_KM,
  momentOf,
  MS_PER_DAY,
  type ForecastRequest,
} from "@gridfold/spec";
import {
  daysBetween,
  siteAngles,
  type KernelParams,
} from "../kernel/exponents.js";
import { firstFrom, forEachCell, type Readings } from "../kernel/readings.js";

/** A reading counts as an observation of a forecast when it is this close. */
const SAME_PLACE_KM = 1;
const SAME_TIME_MS = 30 * 60_000;

/** Far is three of a kernel's widths, within these bounds. For a regressor it is the upper one. */
const FAR_WIDTHS = 3;
const FAR_KM = { least: 50, most: 500 };
const FAR_DAYS = { least: 7, most: 366 };

function farFor({ least, most }: typeof FAR_KM, width = Infinity): number {
  return Math.min(most, Math.max(least, FAR_WIDTHS * width));
}

/** What the readings hold around a forecast's place and time. */
export class Surroundings {
  private readonly siteKm: Float64Array;

  constructor(
    private readonly readings: Readings,
    private readonly request: ForecastRequest,
  ) {
    this.siteKm = siteAngles(readings, request).map(
      (angle) => angle * EARTH_RADIUS_KM,
    );
  }

  /** Of the readings before an hour's cutoff: their number, the nearest site and the last time. */
  history(hour: number) {
    const found = { count: 0, site: -1, km: Infinity, latest: -Infinity };
    forEachCell(
      this.readings,
      cutoffOf(this.request, hour),
      (site, clock, start, end) => {
        found.count += end - start;
        found.latest = Math.max(
          found.latest,
          this.readings.days[end - 1] * MS_PER_DAY + clock,
        );
        if (this.siteKm[site] < found.km) {
          Object.assign(found, { site, km: this.siteKm[site] });
        }
      },
    );
    return found;
  }

  /** The reading of this place that is closest to the hour, if one is close enough. */
  observed(hour: number): number | null {
    const { days, values } = this.readings;
    const moment = momentOf(this.request, hour);
    let best = { value: null as number | null, offset: Infinity, km: Infinity };
    forEachCell(
      this.readings,
      moment + SAME_TIME_MS + 1,
      (site, clock, start, end) => {
        const km = this.siteKm[site];
        const offset = Math.abs(days[end - 1] * MS_PER_DAY + clock - moment);
        if (km > SAME_PLACE_KM || offset > SAME_TIME_MS) return;
        if (offset < best.offset || (offset === best.offset && km < best.km)) {
          best = {
            value: values[firstFrom(days, start, end, days[end - 1])],
            offset,
            km,
          };
        }
      },
    );
    return best.value;
  }

  warnings(hour: number, kernel: KernelParams | undefined): string[] {
    const { km, latest } = this.history(hour);
    const day = Math.floor(momentOf(this.request, 0) / MS_PER_DAY);
    const daysOld = day - Math.floor(latest / MS_PER_DAY);
    const warnings: string[] = [];
    if (km > farFor(FAR_KM, kernel?.hDistanceKm)) {
      warnings.push(
        `The place is far from all data: the nearest readings are ${Math.round(km).toLocaleString("en-US")} km away.`,
      );
    }
    const farDays = farFor(FAR_DAYS, kernel?.hDays);
    if (
      daysOld > FAR_DAYS.most ||
      (kernel && !this.hasDayWithin(farDays, day, hour, kernel))
    ) {
      warnings.push(
        `The date is far from all data: the last reading before it is ${counted(daysOld, "day")} old.`,
      );
    }
    return warnings;
  }

  private hasDayWithin(
    most: number,
    day: number,
    hour: number,
    kernel: KernelParams,
  ): boolean {
    const { days } = this.readings;
    let found = false;
    forEachCell(
      this.readings,
      cutoffOf(this.request, hour),
      (_site, _clock, start, end) => {
        for (let reading = end - 1; reading >= start && !found; reading--) {
          found = daysBetween(day - days[reading], kernel) <= most;
        }
      },
    );
    return found;
  }
}
