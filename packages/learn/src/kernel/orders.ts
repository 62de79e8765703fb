import { MS_PER_DAY } from "@gridfold/spec";
import { remembered } from "../numeric/remembered.js";
import { firstFrom, type Readings } from "./readings.js";

// The sweeps read the readings in orders of their own, in which history is always a prefix.

/** By day, and within a day in the order of their cells. Day 0 is the first day. */
function sortByTime({
  days,
  values,
  cellStarts,
  cellSites,
  clocks,
  clockStarts,
  firstDay,
  lastDay,
}: Readings) {
  const dayStarts = new Int32Array(lastDay - firstDay + 2);
  for (let reading = 0; reading < days.length; reading++) {
    dayStarts[days[reading] - firstDay + 1]++;
  }
  for (let day = 1; day < dayStarts.length; day++) {
    dayStarts[day] += dayStarts[day - 1];
  }
  const next = dayStarts.slice();
  const cells = new Int32Array(days.length);
  const ordered = new Float64Array(days.length);
  for (let cell = 0; cell < cellSites.length; cell++) {
    for (
      let reading = cellStarts[cell];
      reading < cellStarts[cell + 1];
      reading++
    ) {
      const place = next[days[reading] - firstDay]++;
      cells[place] = cell;
      ordered[place] = values[reading];
    }
  }
  const cellClocks = new Int32Array(cellSites.length);
  clocks.forEach((_, clock) =>
    cellClocks.fill(clock, clockStarts[clock], clockStarts[clock + 1]),
  );
  return { dayStarts, cells, values: ordered, cellClocks };
}

export const inTimeOrder = remembered(sortByTime);

/**
 * By clock and then by day, as the 16-byte records of assembly/kernel.ts. A clock's cells get
 * slots in order of their first reading, and `slotSites` lists their sites from `clockStarts`.
 */
export const inClockOrder = remembered((readings: Readings) => {
  const { cellStarts, cellSites, clockStarts, firstDay } = readings;
  const { dayStarts, cells, values, cellClocks } = sortByTime(readings);
  const records = new Float64Array(2 * values.length);
  const fields = new Int32Array(records.buffer);
  const recordStarts = clockStarts.map((cell) => cellStarts[cell]);
  const nextRecord = recordStarts.slice();
  const slotsUsed = new Int32Array(clockStarts.length);
  const slotOfCell = new Int32Array(cellSites.length).fill(-1);
  const slotSites = new Int32Array(cellSites.length);

  for (let reading = 0, day = 0; reading < values.length; reading++) {
    while (reading >= dayStarts[day + 1]) day++;
    const cell = cells[reading];
    const clock = cellClocks[cell];
    if (slotOfCell[cell] < 0) {
      slotOfCell[cell] = slotsUsed[clock]++;
      slotSites[clockStarts[clock] + slotOfCell[cell]] = cellSites[cell];
    }
    const record = nextRecord[clock]++;
    records[2 * record] = values[reading];
    fields[4 * record + 2] = firstDay + day;
    fields[4 * record + 3] = slotOfCell[cell];
  }

  // The first reading of a day is its earliest.
  const firstTimes: number[] = [];
  for (let day = 0; day + 1 < dayStarts.length; day++) {
    if (dayStarts[day] === dayStarts[day + 1]) continue;
    firstTimes.push(
      (firstDay + day) * MS_PER_DAY +
        readings.clocks[cellClocks[cells[dayStarts[day]]]],
    );
  }
  /** The day of the last reading before the cutoff, of which there must be one. */
  const latestDay = (cutoff: number) =>
    Math.floor(
      firstTimes[firstFrom(firstTimes, 0, firstTimes.length, cutoff) - 1] /
        MS_PER_DAY,
    );
  return { records, recordStarts, slotSites, latestDay };
});
