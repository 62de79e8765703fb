import { formatDuration } from "@gridfold/spec";
import { useEffect, useState } from "react";
import { formatAge } from "../format/quantities.js";

function useNow(everyMs: number): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return now;
}

export function Ago({ time }: { time: string }) {
  const now = useNow(30_000);
  return (
    <time dateTime={time} title={new Date(time).toLocaleString()}>
      {formatAge(Date.parse(time), now)}
    </time>
  );
}

export function Elapsed({ since }: { since: string }) {
  const seconds = Math.round((useNow(1000) - Date.parse(since)) / 1000);
  return formatDuration(1000 * Math.max(1, seconds));
}
