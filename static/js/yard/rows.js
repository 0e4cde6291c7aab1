// A track's row: its name, its closures, its stays with their work, and its conflicts.
import { element, placed, say, textWidth } from "../workbench/dom.js";
import { clamp, clock } from "../workbench/scale.js";
import { placeName } from "./describe.js";
import { labelOf } from "./model.js";

// As in css/chart/yard.css.
export const ROW = 30;
export const LANE = 14;
const [NAME_FONT, NOTE_FONT] = ["600 11px", "400 10px"];

export const subjects = new WeakMap();

/** Where a stay's bar lies in its row. The west position is the upper one. */
export function laneOf(position) {
  if (!position) return { top: 5, height: ROW - 10 };
  return { top: position === "W" ? 1 : 1 + LANE, height: LANE - 1 };
}

export function inLane(made, position) {
  const { top, height } = laneOf(position);
  Object.assign(made.style, { top: `${top}px`, height: `${height}px` });
  return made;
}

export function spanning(className, scale, start, end, ...children) {
  const [from, to] = [start, end ?? scale.last].map((minute) => scale.x(clamp(minute, scale.first, scale.last)));
  return placed(className, from, Math.max(to - from, 3), ...children);
}

/** What a bar may say, from the fullest to the barest: a note on where it comes from, its name, and where it goes. */
function captions(stay) {
  const { came, goes } = stay;
  const other = (end) => (end.kind === "shunt" ? placeName(end.track, end.position) : (end.train ?? ""));
  const time = (end) => (end.time === undefined ? "" : clock(end.time));
  const arrow = (end, text) => (end.kind === "shunt" ? text : other(end));
  const [from, to] = [arrow(came, `${other(came)} →`), arrow(goes, `→ ${other(goes)}`)];
  const notes = [
    [`${from} ${time(came)}`.trim(), `${time(goes)} ${to}`.trim()],
    [time(came), time(goes)],
    ["", ""],
  ];
  return notes.flatMap(([left, right]) => [labelOf(stay), stay.short].map((name) => [left, name, right]));
}

function widthOf([left, name, right]) {
  const note = (text) => (text ? textWidth(text, NOTE_FONT) + 10 : 0);
  return note(left) + textWidth(name, NAME_FONT) + 4 + note(right);
}

/** The name of a stay that is too short to hold it stands in front of its bar or behind it, where there is room. */
function namesBeside(track, scale) {
  const box = (stay) => ({ left: scale.x(stay.start), right: scale.x(stay.end), position: stay.position });
  const taken = track.stays.map(box);
  return track.stays.flatMap((stay) => {
    const [name, { left, right, position }] = [stay.short, box(stay)];
    if (widthOf(["", name, ""]) <= right - left) return [];
    const width = textWidth(name, NOTE_FONT) + 4;
    const sharesLane = (other) => !other.position || !position || other.position === position;
    const isFree = (at) => !taken.some((other) => sharesLane(other) && other.left < at + width - 1 && at < other.right);
    const at = [left - width, Math.max(right, left + 3)].find((x) => x >= 0 && x + width <= scale.length && isFree(x));
    if (at === undefined) return [];
    taken.push({ left: at, right: at + width, position });
    return [inLane(placed("name-beside", at, width, name), position)];
  });
}

/** Two that each need the whole track would hide one another, so they share the row. */
function halfInConflict(stay) {
  const meets = (other) => other.start < stay.end && stay.start < other.end;
  const rivals = stay.track.stays.filter(meets);
  const taken = rivals.find((other) => other.position)?.position;
  if (rivals.length < 2) return "";
  return (taken ? taken === "W" : rivals.indexOf(stay) > 0) ? "E" : "W";
}

function stayBar(stay, scale) {
  const marks = [stay.frozen && "frozen", stay.byHand && "pinned", stay.faults.length && "faulty"];
  const bar = spanning(["bar stay long", ...marks.filter(Boolean)].join(" "), scale, stay.start, stay.end);
  const width = Number.parseFloat(bar.style.width);
  const [left, name, right] = captions(stay).find((caption) => widthOf(caption) <= width) ?? [];
  const works = stay.works.map((work) => {
    const made = spanning("work", scale, work.start, work.end);
    made.style.left = `${Number.parseFloat(made.style.left) - Number.parseFloat(bar.style.left)}px`;
    return made;
  });
  const middle = element("div", "", element("span", "", name));
  bar.append(...works, element("time", "", left), middle, element("time", "", right));
  subjects.set(bar, stay);
  return inLane(bar, stay.position || halfInConflict(stay));
}

function nameCell(track) {
  const ends = track.positions > 1 ? ["W", "E"] : [];
  const cell = element(
    "div",
    track.faults.length ? "name faulty" : "name",
    element("span", "title", track.name),
    element("span", "works", track.works.join(" · ")),
    element("div", "positions", ...ends.map((end) => element("span", "", say(end)))),
  );
  subjects.set(cell, track);
  return cell;
}

export function drawRow(track, top, scale) {
  const inView = ({ start, end }) => start < scale.last && (end ?? Infinity) > scale.first;
  const lane = element(
    "div",
    track.positions > 1 ? "lane halved" : "lane",
    ...track.closures
      .filter(inView)
      .map(({ start, end }) => spanning("outage long", scale, start, end, element("span", "", say("closed")))),
    ...track.stays.map((stay) => stayBar(stay, scale)),
    ...namesBeside(track, scale),
    ...track.faults.flatMap(({ start, end }) => [
      spanning("conflict", scale, start, end),
      placed("fault-mark", scale.x(clamp(start, scale.first, scale.last)), null),
    ]),
  );
  const row = element("div", "chart-row last track-row", nameCell(track), lane);
  Object.assign(row.style, { top: `${top}px`, height: `${ROW}px` });
  row.dataset.track = track.name;
  return row;
}
