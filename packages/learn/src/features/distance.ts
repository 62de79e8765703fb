import { EARTH_RADIUS_KM } from "@gridfold/spec";

const RADIANS = Math.PI / 180;

/** The great-circle distance between two positions in degrees, by the haversine formula. */
export function distanceKm(
  latitude: number,
  longitude: number,
  otherLatitude: number,
  otherLongitude: number,
  radiusKm = EARTH_RADIUS_KM,
): number {
  const north = Math.sin(((otherLatitude - latitude) * RADIANS) / 2);
  const east = Math.sin(((otherLongitude - longitude) * RADIANS) / 2);
  const narrowing =
    Math.cos(latitude * RADIANS) * Math.cos(otherLatitude * RADIANS);
  return (
    2 *
    radiusKm *
    Math.asin(Math.sqrt(Math.min(1, north * north + narrowing * east * east)))
  );
}
