// The axis and the grid behind a chart, for the minutes from `from` to `to`.
import { element, language, placed, say, textWidth } from "./dom.js";
import { DAY, clock, dayName } from "./scale.js";

const HALF_LABEL = 17;

function dayCell(scale, date, midnight) {
  const left = scale.x(Math.max(midnight, scale.first));
  const width = scale.x(Math.min(midnight + DAY, scale.last)) - left;
  const names = ["long", "short", "narrow"].map((form) => dayName(date, midnight, language, form));
  const name = names.find((text) => textWidth(text, "600 11px") + 12 <= width);
  return placed("axis-day", left, width, element("span", "", name));
}

export function drawAxis(scale, { date, now }, from, to) {
  const midnights = [];
  const end = Math.min(to, scale.last);
  for (let at = Math.floor(Math.max(from, scale.first) / DAY) * DAY; at < end; at += DAY) midnights.push(at);
  const parts = midnights.map((midnight) => dayCell(scale, date, midnight));
  const shown = now !== null && now >= scale.first && now <= scale.last;
  const nowText = shown && say("now", { time: clock(now) });
  const nowHalf = shown ? textWidth(nowText, "600 11px") / 2 + 6 : 0;
  const nowX = shown ? Math.min(Math.max(scale.x(now), nowHalf), scale.length - nowHalf) : -Infinity;
  for (const at of scale.step < DAY ? scale.ticks(from, to) : []) {
    const x = scale.x(at);
    const room = x >= HALF_LABEL && x <= scale.length - HALF_LABEL && Math.abs(x - nowX) > nowHalf + HALF_LABEL;
    if (room) parts.push(placed("axis-time", x, null, clock(at)));
  }
  if (shown) parts.push(placed("axis-now", nowX, null, nowText));
  return parts;
}

export function drawGrid(scale, { now, nights }, from, to) {
  const line = (className, at) => placed(className, Math.round(scale.x(at)), null);
  const parts = scale.ticks(from, to).map((at) => line(at % DAY ? "grid-line" : "grid-line midnight", at));
  parts.push(
    ...nights.filter((at) => at > scale.first && at < scale.last).map((at) => line("grid-line day-break", at)),
  );
  if (now !== null && now > scale.first) {
    parts.push(placed(now <= scale.last ? "past until-now" : "past", 0, scale.x(Math.min(now, scale.last))));
  }
  return parts;
}
