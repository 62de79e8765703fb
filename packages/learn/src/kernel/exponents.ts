import { MS_PER_HOUR, type ParamsOf } from "@gridfold/spec";
import { distanceKm } from "../features/distance.js";
import type { Query, Readings } from "./readings.js";

export type KernelParams = ParamsOf<"kernel">;

const DAYS_PER_YEAR = 365.25;

/** Days this far apart have exactly the same seasonal weights. */
export const SEASONAL_PERIOD = 4 * DAYS_PER_YEAR;

// Each of the three kernels is exp(-exponent), with exponent = d² / (2h²).

function exponentOf(distance: number, width: number): number {
  return (distance * distance) / (2 * width * width);
}

/** The angle, in radians, between a place and each site. */
export function siteAngles(
  { latitudes, longitudes }: Readings,
  place: Pick<Query, "latitude" | "longitude">,
): Float64Array {
  return latitudes.map((latitude, site) =>
    distanceKm(place.latitude, place.longitude, latitude, longitudes[site], 1),
  );
}

export function distanceExponent(angle: number, params: KernelParams): number {
  return exponentOf(angle * params.earthRadiusKm, params.hDistanceKm);
}

export function daysBetween(
  daysApart: number,
  { dayDistance }: KernelParams,
): number {
  if (dayDistance === "absolute") return daysApart;
  const intoYear = daysApart % DAYS_PER_YEAR;
  return Math.min(intoYear, DAYS_PER_YEAR - intoYear);
}

export function dayExponent(daysApart: number, params: KernelParams): number {
  return exponentOf(daysBetween(daysApart, params), params.hDays);
}

export function clockExponent(
  clock: number,
  otherClock: number,
  params: KernelParams,
): number {
  const hours = Math.abs(clock - otherClock) / MS_PER_HOUR;
  return exponentOf(
    params.hourDistance === "circular" ? Math.min(hours, 24 - hours) : hours,
    params.hHours,
  );
}

/**
 * The fast paths take a factor below 1e-100 as 0, so that no product of three is subnormal, which
 * is slow. They trust their answer only when the weights add up to at least 1e-70. So what is
 * left out is under n × 1e-30 of the total weight.
 */
export const LEAST_TRUSTED_WEIGHT = 1e-70;

export function weightOf(exponent: number): number {
  return exponent > 230.3 ? 0 : Math.exp(-exponent);
}
