import { useState, type ComponentProps, type ReactNode } from "react";
import { Card } from "../ui/page.js";
import { Bars } from "./bars.js";

const FIRST_BARS = 10;

interface Props extends ComponentProps<typeof Bars> {
  note: string;
  tools?: ReactNode;
}

/** A card of bars, which shows only the first ones until it is asked for all. */
export function Largest({ note, bars, tools, ...chart }: Props) {
  const [showsAll, setShowsAll] = useState(false);
  const more = bars.length > FIRST_BARS && (
    <button className="button small" onClick={() => setShowsAll(!showsAll)}>
      {showsAll ? `Show the largest ${FIRST_BARS}` : `Show all ${bars.length}`}
    </button>
  );
  return (
    <Card
      title={chart.label}
      note={note}
      tools={
        (tools || more) && (
          <>
            {tools}
            {more}
          </>
        )
      }
    >
      <Bars {...chart} bars={showsAll ? bars : bars.slice(0, FIRST_BARS)} />
    </Card>
  );
}
