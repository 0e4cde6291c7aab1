// Where the stations, trains and train numbers of the time-distance diagram go.
import { lastOf } from "./dom.js";

const MARGIN = 46;
const APART = 17; // the least distance between two stations, in pixels
const STUB = 20; // how much is drawn of a train that leaves the line

/** Heights by station: to scale, except that close stations are moved apart until their names can be read. */
export function stationHeights(stations, room) {
  const gaps = stations.slice(1).map(([, km], index) => km - stations[index][1]);
  const total = (perKm) => gaps.reduce((sum, km) => sum + Math.max(km * perKm, APART), 0);
  const wanted = Math.max(room - 2 * MARGIN, gaps.length * APART * 1.5);
  let perKm = wanted / Math.max(lastOf(stations)[1], 1);
  for (let round = 0; round < 20; round++) perKm *= wanted / total(perKm);
  let y = MARGIN;
  const heights = new Map(
    stations.map(([name], index) => [name, (y += index ? Math.max(gaps[index - 1] * perKm, APART) : 0)]),
  );
  return { heights, height: y + MARGIN };
}

/** The two ends of a run. One that is off the line gets a stub that points away from the line's middle. */
export function endsOf(run, heights, scale, middle) {
  const [from, to] = [heights.get(run.from), heights.get(run.to)];
  const ends = { x1: scale.x(run.start), y1: from, x2: scale.x(run.end), y2: to };
  if (from !== undefined && to !== undefined) return ends;
  const away = (from ?? to) < middle ? -STUB : STUB;
  const reach = Math.min(ends.x2 - ends.x1, STUB / 2);
  const stub = from === undefined ? { x1: ends.x2 - reach, y1: to + away } : { x2: ends.x1 + reach, y2: from + away };
  return { ...ends, ...stub, stub: true };
}

/** Finds each number a place along its train's line that no earlier number has taken. */
export class NumberPlacer {
  static CELL = 6;
  taken = new Set();

  cellsOf(x, y, angle, width) {
    const { CELL } = NumberPlacer;
    const cells = [];
    for (let along = -width / 2 - 2; along <= width / 2 + 2; along += CELL / 2) {
      for (const up of [1, 6, 11]) {
        const at = [
          x + along * Math.cos(angle) + up * Math.sin(angle),
          y + along * Math.sin(angle) - up * Math.cos(angle),
        ];
        cells.push(at.map((value) => Math.floor(value / CELL)).join());
      }
    }
    return cells;
  }

  place({ x1, y1, x2, y2 }, width) {
    const length = Math.hypot(x2 - x1, y2 - y1);
    const angle = Math.atan2(y2 - y1, x2 - x1);
    for (let along = width / 2 + 8; along <= length - width / 2 - 2; along += 14) {
      const [x, y] = [x1 + along * Math.cos(angle), y1 + along * Math.sin(angle)];
      const cells = this.cellsOf(x, y, angle, width);
      if (cells.some((cell) => this.taken.has(cell))) continue;
      for (const cell of cells) this.taken.add(cell);
      return `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`;
    }
    return null;
  }
}
