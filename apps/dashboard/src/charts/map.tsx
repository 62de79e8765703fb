import * as Plot from "@observablehq/plot";
import { useQuery } from "@tanstack/react-query";
import {
  geoAzimuthalEqualArea,
  geoCentroid,
  geoCircle,
  geoDistance,
  geoEqualEarth,
  geoGraticule,
  type GeoProjection,
} from "d3-geo";
import coarseAtlas from "world-atlas/countries-110m.json?url";
import fineAtlas from "world-atlas/countries-50m.json?url";
import { Chart, type Drawing } from "./chart.js";
import { landInView, loadLand, type Point } from "./land.js";

export interface Place {
  latitude: number;
  longitude: number;
}

const DEGREES = 180 / Math.PI;
const WIDEST_REGION_DEGREES = 50;
const LEAST_RADIUS_DEGREES = 1.5;
const PADDING = 20;
const SNAP_PIXELS = 8;

const pointOf = ({ longitude, latitude }: Place): Point => [
  longitude,
  latitude,
];

function regionOf(places: readonly Place[]) {
  const coordinates = places.map(pointOf);
  const center = geoCentroid({ type: "MultiPoint", coordinates });
  const radius =
    DEGREES *
    coordinates.reduce(
      (most, point) => Math.max(most, geoDistance(center, point)),
      0,
    );
  return {
    coordinates,
    center,
    radius,
    isWorld: !(radius < WIDEST_REGION_DEGREES),
  };
}

function project(
  { coordinates, center, isWorld }: ReturnType<typeof regionOf>,
  width: number,
  height: number,
): GeoProjection {
  if (isWorld) {
    return geoEqualEarth().fitSize([width, height], { type: "Sphere" });
  }
  // A lone station still gets some surroundings.
  const around = geoCircle()
    .center(center)
    .radius(LEAST_RADIUS_DEGREES)()
    .coordinates.flat();
  return geoAzimuthalEqualArea()
    .rotate([-center[0], -center[1]])
    .clipAngle(90)
    .fitExtent(
      [
        [PADDING, PADDING],
        [width - PADDING, height - PADDING],
      ],
      { type: "MultiPoint", coordinates: [...coordinates, ...around] },
    )
    .clipExtent([
      [-1, -1],
      [width + 1, height + 1],
    ]);
}

interface Props {
  label: string;
  /** The map is framed to hold these. */
  places: readonly Place[];
  marks: Plot.Markish[];
  height: number;
  color?: Plot.ScaleOptions;
  ramp?: string;
  /** Gets one of `places` for a click close to it, and otherwise the place under the pointer. */
  onPick?: (place: Place) => void;
}

/** A known place if one is near, or else the point itself if it is on the globe. */
function placeUnder(
  x: number,
  y: number,
  places: Props["places"],
  projection: GeoProjection,
): Place | undefined {
  let nearest: Place | undefined;
  let least = SNAP_PIXELS;
  for (const place of places) {
    const [placeX, placeY] = projection(pointOf(place)) ?? [NaN, NaN];
    const pixels = Math.hypot(placeX - x, placeY - y);
    if (pixels < least) [nearest, least] = [place, pixels];
  }
  const [longitude = NaN, latitude = NaN] = (
    projection.invert?.([x, y]) ?? []
  ).map((degrees) => Number(degrees.toFixed(3)));
  const isOnGlobe = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180;
  return nearest ?? (isOnGlobe ? { latitude, longitude } : undefined);
}

export function PlaceMap({
  label,
  places,
  marks,
  height,
  color,
  ramp,
  onPick,
}: Props) {
  const region = regionOf(places);
  const atlas = region.isWorld ? coarseAtlas : fineAtlas;
  const land = useQuery({
    queryKey: ["fixed", atlas],
    queryFn: () => loadLand(atlas),
    structuralSharing: false,
  });
  const heightAt = (width: number) =>
    Math.round(Math.min(height, width * (region.isWorld ? 0.52 : 1.2)));
  let projection: GeoProjection;

  function listen(drawing: Drawing): void {
    if (!onPick) return;
    drawing.classList.add("pickable");
    drawing.addEventListener("click", (event) => {
      const { left, top } = drawing.getBoundingClientRect();
      const [x, y] = [
        (event as MouseEvent).clientX - left,
        (event as MouseEvent).clientY - top,
      ];
      const place = placeUnder(x, y, places, projection);
      if (place) onPick(place);
    });
  }

  return (
    <Chart
      label={label}
      ramp={ramp}
      isBusy={land.isPending}
      onDrawn={listen}
      options={(width) => {
        projection = project(region, width, heightAt(width));
        const step = region.isWorld ? 30 : region.radius > 5 ? 5 : 1;
        return {
          height: heightAt(width),
          marginTop: 0,
          marginRight: 0,
          marginBottom: 0,
          marginLeft: 0,
          style: {
            background: "var(--sea)",
            borderRadius: "6px",
            overflow: "hidden",
          },
          projection: { type: () => projection, clip: false },
          color,
          marks: [
            land.data &&
              Plot.geo(
                landInView(land.data, projection, width, heightAt(width)),
                {
                  fill: "var(--land)",
                  stroke: "var(--coast)",
                  strokeWidth: 0.6,
                },
              ),
            Plot.geo(geoGraticule().step([step, step])(), {
              stroke: "var(--coast)",
              strokeOpacity: 0.3,
              strokeWidth: 0.5,
            }),
            ...marks,
          ],
        };
      }}
    />
  );
}
