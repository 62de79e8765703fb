import { useEffect, useState } from "react";

/** The value, once it has stopped changing. It keeps typing from sending a request for each key. */
export function useSettled<Value extends string | undefined>(
  value: Value,
  delayMs = 250,
): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [value, delayMs]);
  return settled;
}
