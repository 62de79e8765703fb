import { counted } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { INK, MUTED, SURFACE } from "../charts/colors.js";
import { PlaceMap, type Place } from "../charts/map.js";
import type { Station } from "./places.js";

export function StationMap({
  stations,
  place,
  onPick,
}: {
  stations: Station[];
  place: Place | undefined;
  onPick: (place: Place) => void;
}) {
  const position = { x: "longitude", y: "latitude" };
  const tip = (station: Station) =>
    `${station.name}\n${counted(station.readings, "reading")}`;
  const picked = place ? [place] : [];
  return (
    <PlaceMap
      label={`Map of ${counted(stations.length, "station")}`}
      places={stations}
      height={420}
      onPick={onPick}
      marks={[
        Plot.dot(stations, {
          ...position,
          r: stations.length > 150 ? 1.8 : 3.5,
          fill: MUTED,
          fillOpacity: 0.8,
        }),
        Plot.dot(picked, {
          ...position,
          r: 11,
          fill: "var(--accent)",
          fillOpacity: 0.2,
        }),
        Plot.dot(picked, {
          ...position,
          r: 5,
          fill: "var(--accent)",
          stroke: SURFACE,
          strokeWidth: 2,
        }),
        Plot.text(
          stations,
          Plot.pointer({
            ...position,
            text: tip,
            maxRadius: 8,
            dy: -22,
            fill: INK,
            stroke: SURFACE,
            strokeWidth: 4,
            pointerEvents: "none",
          }),
        ),
      ]}
    />
  );
}
