// The axis and the grid behind a chart, for the minutes from `from` to `to`.
import { element, language, placed, say, textWidth } from "./dom.js";
import { withoutOverlap } from "./labels.js";
import { DAY, clamp, clock, dayName } from "./scale.js";

const HALF_LABEL = 17;
const band = (className, scale, start, end) => placed(className, scale.x(start), (end - start) * scale.perMinute);

function dayCell(scale, date, midnight) {
  const left = scale.x(Math.max(midnight, scale.first));
  const width = scale.x(Math.min(midnight + DAY, scale.last)) - left;
  const names = ["long", "short", "narrow"].map((form) => dayName(date, midnight, language, form));
  const name = names.find((text) => textWidth(text, "600 11px") + 12 <= width);
  return placed("axis-day", left, width, element("span", "", name));
}

/** The flags on the axis: the time now, and the end of the frozen part unless the other hides it. */
function flags(scale, { now, clock: present }) {
  const wanted = [
    ["axis-now present", "now", present ?? null],
    ["axis-now", "frozenUntil", now],
  ];
  const shown = wanted.filter(([, , at]) => at !== null && at >= scale.first && at <= scale.last);
  const labels = shown.map(([className, words, at]) => {
    const text = say(words, { time: clock(Math.floor(at)) });
    const width = textWidth(text, "600 11px") + 12;
    return { className, text, width, left: clamp(scale.x(at) - width / 2, 0, scale.length - width) };
  });
  return withoutOverlap(labels);
}

export function drawAxis(scale, data, from, to) {
  const midnights = [];
  const end = Math.min(to, scale.last);
  for (let at = Math.floor(Math.max(from, scale.first) / DAY) * DAY; at < end; at += DAY) midnights.push(at);
  const parts = midnights.map((midnight) => dayCell(scale, data.date, midnight));
  const shown = flags(scale, data);
  for (const at of scale.step < DAY ? scale.ticks(from, to) : []) {
    const x = scale.x(at);
    const clear = shown.every(({ left, width }) => x + HALF_LABEL < left || x - HALF_LABEL > left + width);
    if (clear && x >= HALF_LABEL && x <= scale.length - HALF_LABEL) parts.push(placed("axis-time", x, null, clock(at)));
  }
  return [
    ...parts,
    ...shown.map(({ className, text, left, width }) => placed(className, left + width / 2, null, text)),
  ];
}

export function drawGrid(scale, { now, nights, windows, clock: present }, from, to) {
  const line = (className, at) => placed(className, Math.round(scale.x(at)), null);
  const inside = (at) => at > scale.first && at < scale.last;
  const spans = (windows?.[0]?.spans ?? []).map((span) => span.map((at) => clamp(at, scale.first, scale.last)));
  const parts = [
    ...spans.filter(([start, end]) => start < end).map(([start, end]) => band("window", scale, start, end)),
    ...scale.ticks(from, to).map((at) => line(at % DAY ? "grid-line" : "grid-line midnight", at)),
    ...nights.filter(inside).map((at) => line("grid-line day-break", at)),
  ];
  if (now !== null && now > scale.first) {
    parts.push(band(now <= scale.last ? "past until-now" : "past", scale, scale.first, Math.min(now, scale.last)));
  }
  if (present && inside(present)) parts.push(line("now-line", Math.floor(present)));
  return parts;
}
