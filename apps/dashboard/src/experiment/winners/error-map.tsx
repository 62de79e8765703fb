import { counted, type Diagnostics } from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { useAddress } from "../../address.js";
import { PlaceMap } from "../../charts/map.js";
import { formatNumber, formatPlace } from "../../format/quantities.js";
import { withUnit } from "../../format/units.js";
import { Select } from "../../ui/controls.js";
import { Card } from "../../ui/page.js";
import type { Study } from "../study.js";

type Site = NonNullable<Diagnostics["sites"]>[number];

const MEASURES = [
  { value: "", title: "RMSE" },
  { value: "bias", title: "Bias" },
];

/** A few stations with a handful of rows would otherwise use up the whole range of colours. */
const COLORED_SHARE = 0.95;

export function ErrorMap({ study, sites }: { study: Study; sites: Site[] }) {
  const [address, change] = useAddress();
  const measure = address.get("error") === "bias" ? "bias" : "rmse";
  const sizes = sites
    .map((site) => Math.abs(site[measure]))
    .sort((a, b) => a - b);
  const most = sizes[Math.ceil(COLORED_SHARE * (sizes.length - 1))] || 1;
  const tip = (site: Site) =>
    `${formatPlace(site)}\nRMSE: ${formatNumber(site.rmse)}\nBias: ${formatNumber(site.bias)}\n${counted(site.rows, "row")}`;
  return (
    <Card
      title="Error by station"
      note={`${counted(sites.length, "position")}.`}
      tools={
        <Select
          label="Colour"
          layout="inline"
          value={measure === "bias" ? "bias" : ""}
          options={MEASURES}
          onChange={(error) => change({ error })}
        />
      }
    >
      <PlaceMap
        label={`Map of the error at ${counted(sites.length, "position")}`}
        places={sites}
        height={440}
        ramp={withUnit(
          measure === "bias" ? "Predicted less actual" : "RMSE",
          study.targetUnit,
        )}
        color={
          measure === "bias"
            ? {
                type: "linear",
                scheme: "BuRd",
                domain: [-most, most],
                clamp: true,
              }
            : {
                type: "linear",
                scheme: "YlOrRd",
                domain: [0, most],
                clamp: true,
              }
        }
        marks={[
          Plot.dot(sites, {
            x: "longitude",
            y: "latitude",
            fill: measure,
            r: sites.length > 150 ? 3.4 : 6,
            stroke: "var(--coast)",
            strokeWidth: 0.6,
            title: tip,
            tip: true,
          }),
        ]}
      />
    </Card>
  );
}
