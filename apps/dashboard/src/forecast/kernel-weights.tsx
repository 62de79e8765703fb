import {
  formatNumber,
  paramSchemas,
  withDefaults,
  type ModelTypeName,
  type Params,
  type ParamsOf,
} from "@gridfold/spec";
import * as Plot from "@observablehq/plot";
import { Chart, Legend } from "../charts/chart.js";
import { formatPercent } from "../format/quantities.js";
import { ModelName } from "../ui/model.js";

type Kernel = ParamsOf<"kernel">;

interface Dimension {
  label: string;
  width(kernel: Kernel): number;
  /** The length of the cycle, if the kernel takes this dimension for one. */
  cycle(kernel: Kernel): number | undefined;
  /** The greatest distance worth drawing. */
  longest: number;
}

const DIMENSIONS: Dimension[] = [
  {
    label: "Kilometres apart",
    width: ({ hDistanceKm }) => hDistanceKm,
    cycle: () => undefined,
    longest: 20_000,
  },
  {
    label: "Days apart",
    width: ({ hDays }) => hDays,
    cycle: ({ dayDistance }) =>
      dayDistance === "seasonal" ? 365.25 : undefined,
    longest: 3650,
  },
  {
    label: "Hours apart",
    width: ({ hHours }) => hHours,
    cycle: ({ hourDistance }) => (hourDistance === "circular" ? 24 : undefined),
    longest: 24,
  },
];

/** Dashes let kernels of equal width show through each other. */
const DASHES = [undefined, "5 7", "1 6", "9 9"];
const STEPS = 120;
/** Beyond this many widths, a weight is below half a percent. */
const REACH = 3.3;

function weightAt(
  distance: number,
  width: number,
  cycle: number | undefined,
): number {
  const apart =
    cycle === undefined
      ? distance
      : Math.min(distance % cycle, cycle - (distance % cycle));
  return Math.exp(-((apart / width) ** 2) / 2);
}

function curvesOf(
  dimension: (typeof DIMENSIONS)[number],
  kernels: {
    name: string;
    color: string;
    kernel: Parameters<typeof dimension.width>[0];
  }[],
) {
  const end = Math.min(
    dimension.longest,
    REACH * Math.max(...kernels.map(({ kernel }) => dimension.width(kernel))),
  );
  return kernels.map(({ name, color, kernel }) =>
    Array.from({ length: STEPS + 1 }, (_, step) => {
      // The steps are closest near zero, where a narrow kernel does all its falling.
      const distance = end * (step / STEPS) ** 2;
      const weight = weightAt(
        distance,
        dimension.width(kernel),
        dimension.cycle(kernel),
      );
      return {
        color,
        distance,
        weight,
        tip: `${name}\n${formatPercent(weight)} at ${formatNumber(distance, 3)}`,
      };
    }),
  );
}

export function hasKernelWidths(type: ModelTypeName): boolean {
  return "hDistanceKm" in paramSchemas(type);
}

export function KernelWeights({
  kernels,
}: {
  kernels: { name: string; color: string; params: Params }[];
}) {
  const full = kernels.map((each) => ({
    ...each,
    kernel: withDefaults("kernel", each.params),
  }));
  return (
    <>
      <div className="columns weights">
        {DIMENSIONS.map((dimension) => {
          const { label } = dimension;
          const curves = curvesOf(dimension, full);
          return (
            <Chart
              key={label}
              label={`Weight against ${label.toLowerCase()}. Widths: ${full.map(({ name, kernel }) => `${name} ${dimension.width(kernel)}`).join(", ")}`}
              options={(width) => ({
                height: 160,
                marginLeft: 46,
                marginRight: 10,
                x: { label, ticks: width / 80 },
                y: {
                  label: "Weight",
                  domain: [0, 1],
                  ticks: [0, 0.5, 1],
                  grid: true,
                },
                marks: [
                  curves.map((points, index) =>
                    Plot.line(points, {
                      x: "distance",
                      y: "weight",
                      stroke: "color",
                      strokeWidth: 2,
                      strokeDasharray: DASHES[index % DASHES.length],
                    }),
                  ),
                  Plot.tip(
                    curves.flat(),
                    Plot.pointer({ x: "distance", y: "weight", title: "tip" }),
                  ),
                ],
              })}
            />
          );
        })}
      </div>
      {kernels.length > 1 && (
        <Legend>
          {kernels.map(({ name, color }) => (
            <ModelName key={name} name={name} color={color} />
          ))}
        </Legend>
      )}
    </>
  );
}
