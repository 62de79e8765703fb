import {
  counted,
  formatNumber,
  scoreFormat,
  type Diagnostics,
} from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { useAddress } from "../../address.js";
import { blueToRed, NEUTRAL, redWash, SURFACE } from "../../charts/colors.js";
import { PlaceMap } from "../../charts/map.js";
import { formatCount, formatPlace } from "../../format/quantities.js";
import { withUnit } from "../../format/units.js";
import { Select } from "../../ui/controls.js";
import { Card } from "../../ui/page.js";
import { Table } from "../../ui/table.js";
import type { Presentation } from "../presentation.js";

type Site = NonNullable<Diagnostics["sites"]>[number];

const MEASURES = [
  { value: "", title: "RMSE" },
  { value: "bias", title: "Bias" },
];

/** A few stations with a handful of rows would otherwise use up the whole range of colours. */
const COLORED_SHARE = 0.95;
const LISTED_SITES = 14;

/** For sizes in ascending order. */
function coloredRange(sizes: number[]): [least: number, most: number] {
  const most = sizes[Math.ceil(COLORED_SHARE * (sizes.length - 1))] || 1;
  const least = Math.min(
    sizes[Math.floor((1 - COLORED_SHARE) * (sizes.length - 1))] ?? 0,
    0.9 * most,
  );
  return [least, most];
}

function tip(site: Site): string {
  return `${formatPlace(site)}\nRMSE: ${formatNumber(site.rmse)}\nBias: ${formatNumber(site.bias)}\n${counted(site.rows, "row")}`;
}

function WorstSites({ worst, typical }: { worst: Site[]; typical: number }) {
  const format = scoreFormat(typical);
  return (
    <Card
      title="Stations with the largest error"
      note="A figure from a few rows says little."
      flush
    >
      <Table
        label="Stations with the largest error"
        head={
          <>
            <th>Position</th>
            {["RMSE", "Bias", "Rows"].map((title) => (
              <th key={title} className="number">
                {title}
              </th>
            ))}
          </>
        }
      >
        {worst.map((site, index) => (
          <tr key={index}>
            <th scope="row">{formatPlace(site)}</th>
            <td className="number">{format(site.rmse)}</td>
            <td className="number">{format(site.bias)}</td>
            <td className="number muted">{formatCount(site.rows)}</td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}

export function ErrorMap({
  presentation,
  sites,
}: {
  presentation: Presentation;
  sites: Site[];
}) {
  const [address, change] = useAddress();
  const measure = address.get("error") === "bias" ? "bias" : "rmse";
  const bySize = sites.toSorted(
    (a, b) => Math.abs(a[measure]) - Math.abs(b[measure]),
  );
  const [least, most] = coloredRange(
    bySize.map((site) => Math.abs(site[measure])),
  );
  const dot = {
    x: "longitude",
    y: "latitude",
    r: sites.length > 150 ? 3.4 : 6,
  };
  return (
    <div className="columns">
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
            presentation.targetUnit,
          )}
          color={{
            type: "linear",
            clamp: true,
            ...(measure === "bias"
              ? { domain: [-most, most], interpolate: blueToRed }
              : { domain: [least, most], interpolate: redWash }),
          }}
          marks={[
            // The colours let the ground show through, so each dot gets the same ground.
            Plot.dot(sites, { ...dot, fill: SURFACE }),
            Plot.dot(bySize, {
              ...dot,
              fill: measure,
              stroke: NEUTRAL,
              strokeWidth: sites.length > 150 ? 0.3 : 0.8,
              title: tip,
              tip: true,
            }),
          ]}
        />
      </Card>
      <WorstSites
        worst={bySize.slice(-LISTED_SITES).reverse()}
        typical={most}
      />
    </div>
  );
}
