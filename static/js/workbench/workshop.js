// The row of a depot's workshop: its shifts, and under them the tracks in use against those that there are.
import { element, placed, say, textWidth } from "./dom.js";
import { clock } from "./scale.js";

const PLOT = 22; // pixels, as in css/chart/marks.css
const FONT = "400 10px";
const against = (value, limit) => (limit === null ? String(value) : `${value} / ${limit}`);
const peakOf = (workshop) => workshop.load.reduce((most, [, load]) => Math.max(most, load), 0);
const hours = ({ start, end }) => `${clock(start)}–${clock(end)}`;

export function workshopName(workshop) {
  const count = against(peakOf(workshop), workshop.room);
  const load = say(workshop.inCars ? "carCount" : "trackCount", { count });
  const facts = element("small", "", `${say("tracks")} · ${say("peakLoad", { load })}`);
  return element("div", "name", element("span", "title", workshop.depot, facts));
}

function shiftBox(shift, { left, width }) {
  const work = say("shiftWork", { made: against(shift.made, shift.units) });
  const over = shift.units !== null && shift.made > shift.units;
  const texts = [`${hours(shift)} · ${work}`, work, against(shift.made, shift.units)];
  const text = texts.find((each) => textWidth(each, FONT) + 20 <= width);
  const made = placed(over ? "shift long over" : "shift long", left, width, text && element("span", "", text));
  made.title = texts[0];
  return made;
}

/** `extent` places a span of time in the lane, and `visible` says whether it is to be drawn. */
export function workshopParts(workshop, extent, visible) {
  const { load, shifts, room, inCars } = workshop;
  const pixels = PLOT / Math.max(peakOf(workshop), room ?? 0, ...shifts.map((shift) => shift.room ?? 0), 1);
  const column = (className, span, value) => {
    const { left, width } = extent(span);
    const made = placed(className, left, width);
    made.style.height = `${value * pixels}px`;
    return made;
  };
  const steps = load.map(([start, value], index) => ({ start, end: load[index + 1]?.[0] ?? start, value }));
  const limits = shifts.length ? shifts : [{ start: -Infinity, end: Infinity, room }];
  const used = (step) => {
    const limit = limits.find(({ start, end }) => start <= step.start && step.start < end)?.room ?? room;
    const text = say(inCars ? "carsAtOnce" : "unitsAtOnce", { load: against(step.value, limit) });
    return Object.assign(column("track-load", step, step.value), { title: `${hours(step)} · ${text}` });
  };
  return [
    ...shifts.filter(visible).map((shift) => shiftBox(shift, extent(shift))),
    ...limits
      .filter((span) => visible(span) && span.room !== null)
      .map((span) => column("track-room", span, span.room)),
    ...steps.filter((step) => visible(step) && step.value).map(used),
  ];
}
