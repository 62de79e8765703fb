import { plot, type PlotOptions } from "@observablehq/plot";
import { useLayoutEffect, useRef, useState, type ReactNode } from "react";
import { shortened } from "../format/text.js";

export type Drawing = ReturnType<typeof plot>;

interface Props {
  /** What a screen reader says in its place. */
  label: string;
  options: (width: number) => PlotOptions;
  /** Adds a key to the colour scale, with this title. */
  ramp?: string;
  /** More is on its way, such as a map's coasts. */
  isBusy?: boolean;
  onDrawn?: (drawing: Drawing) => void;
}

const AXIS = {
  labelAnchor: "center",
  labelArrow: "none",
  tickSize: 0,
  tickPadding: 7,
} as const;

function describe(image: Element, label: string): void {
  // Plot names its groups with aria-label, which an element without a role may not have.
  for (const group of image.querySelectorAll("[aria-label]")) {
    group.setAttribute("data-mark", group.getAttribute("aria-label") ?? "");
    group.removeAttribute("aria-label");
  }
  image.setAttribute("role", "img");
  image.setAttribute("aria-label", label);
}

/** An Observable Plot that fills its container's width. */
export function Chart({ label, options, ramp, isBusy, onDrawn }: Props) {
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);

  useLayoutEffect(() => {
    const element = frame.current as HTMLDivElement;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    if (width === 0) return;
    const given = options(width);
    const drawing = plot({
      className: "plot",
      width,
      height: 280,
      marginTop: 12,
      marginRight: 16,
      marginBottom: 42,
      marginLeft: 58,
      ...given,
      ...(!given.projection && {
        x: { ...AXIS, ...given.x },
        y: { ...AXIS, ...given.y },
      }),
    });
    describe(drawing, label);
    const key =
      ramp === undefined
        ? undefined
        : drawing.legend("color", {
            className: "plot",
            label: ramp,
            width: Math.min(width, 280),
            height: 44,
            marginLeft: 12,
            marginRight: 12,
            ticks: 4,
            tickSize: 0,
          });
    if (key) describe(key, `Colour key: ${ramp}`);
    frame.current?.replaceChildren(drawing, ...(key ? [key] : []));
    onDrawn?.(drawing);
  }, [label, options, ramp, onDrawn, width]);

  return <div ref={frame} className="chart" aria-busy={isBusy} />;
}

const LETTER_WIDTH = 6.6;

/** Room for names along the left of a chart, which never takes more than a share of it. */
export function nameAxis(
  names: readonly string[],
  width: number,
  share = 0.36,
) {
  const longest = names.reduce((most, name) => Math.max(most, name.length), 1);
  const letters = Math.min(longest, Math.floor((share * width) / LETTER_WIDTH));
  return {
    margin: Math.ceil(letters * LETTER_WIDTH) + 14,
    format: (name: string) => shortened(name, letters),
  };
}

export function Legend({ children }: { children: ReactNode }) {
  return <div className="legend">{children}</div>;
}

export function Key({
  shape,
  color,
  children,
}: {
  shape: "dot" | "ring" | "bar" | "line" | "dash" | "diamond";
  color?: string;
  children: ReactNode;
}) {
  return (
    <span className="model-name">
      <span className={`key ${shape}`} style={{ background: color }} />
      {children}
    </span>
  );
}
