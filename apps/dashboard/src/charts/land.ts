import { extent } from "d3-array";
import { geoDistance, type GeoProjection } from "d3-geo";
import type { Polygon, Position } from "geojson";
import { feature } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";

export type Point = [longitude: number, latitude: number];

/** One polygon of a country, and a circle that holds it, in radians. */
interface Piece {
  rings: Position[][];
  center: Point;
  radius: number;
}

function pieceOf(rings: Position[][]): Piece {
  const [outline = []] = rings;
  const [west = 0, east = 0] = extent(outline, (point) => point[0]);
  const [south = 0, north = 0] = extent(outline, (point) => point[1]);
  return {
    rings,
    center: [(west + east) / 2, (south + north) / 2],
    radius: ((east - west + north - south) / 2) * (Math.PI / 180),
  };
}

export async function loadLand(url: string): Promise<Piece[]> {
  const atlas = (await (await fetch(url)).json()) as Topology<{
    countries: GeometryCollection;
  }>;
  return feature(atlas, atlas.objects.countries)
    .features.flatMap(({ geometry }) => {
      if (geometry.type === "Polygon") return [geometry.coordinates];
      return geometry.type === "MultiPolygon" ? geometry.coordinates : [];
    })
    .map(pieceOf);
}

/** Projecting the whole world takes most of a region's drawing time, and a map is drawn at every click. */
export function landInView(
  pieces: Piece[],
  projection: GeoProjection,
  width: number,
  height: number,
): Polygon[] {
  const placeAt = (x: number, y: number): Point =>
    projection.invert?.([x, y]) ?? [NaN, NaN];
  const middle = placeAt(width / 2, height / 2);
  const corners = [0, width].flatMap((x) =>
    [0, height].map((y) => placeAt(x, y)),
  );
  const reach = Math.max(
    ...corners.map((corner) => geoDistance(middle, corner)),
  );
  // Beyond about 60 degrees a corner may be off the globe, where it has no true place.
  const isWide = !(reach < 1);
  return pieces
    .filter(
      ({ center, radius }) =>
        isWide || geoDistance(middle, center) < reach + radius,
    )
    .map(({ rings }) => ({ type: "Polygon", coordinates: rings }));
}
