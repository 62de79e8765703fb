// Writes the demo's simulated station network. The output is the same on every run.
import { writeFileSync } from "node:fs";
import { randomLcg, randomNormal } from "d3-random";

const STATIONS = 24;
const READINGS = 5000;
const DAYS = 4 * 365;

const uniform = randomLcg(0.2);
const normal = randomNormal.source(uniform)();

const stations = Array.from({ length: STATIONS }, (_, index) => ({
  station: `sim${String(index + 1).padStart(2, "0")}`,
  latitude: (56 + 8 * uniform()).toFixed(2),
  longitude: (12 + 7 * uniform()).toFixed(2),
}));

// Warm and cold spells, which last some days and reach all stations.
const spells = [0];
while (spells.length < DAYS) spells.push(0.8 * spells.at(-1) + 1.5 * normal());

const readings = Array.from({ length: READINGS }, () => {
  const { station, latitude } = stations[Math.floor(STATIONS * uniform())];
  const day = Math.floor(DAYS * uniform());
  const hour = 3 * Math.floor(8 * uniform());
  const season = -10 * Math.cos((2 * Math.PI * (day - 20)) / 365.25);
  const daily = -4 * Math.cos((2 * Math.PI * (hour - 3)) / 24);
  const temperature =
    8 - 0.7 * (latitude - 56) + season + daily + spells[day] + normal();
  const time = new Date(Date.UTC(2020, 0, 1 + day, hour))
    .toISOString()
    .slice(0, 16);
  return `${time},${station},${temperature.toFixed(1)}`;
});

function write(name, header, lines) {
  writeFileSync(
    new URL(name, import.meta.url),
    `${[header, ...lines].join("\n")}\n`,
  );
}

write(
  "simulated-stations.csv",
  "station,latitude,longitude",
  stations.map((each) => Object.values(each).join()),
);
write("simulated-readings.csv", "time,station,temperature", readings.sort());
