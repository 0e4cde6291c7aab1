// The small texts around a row's bars: stations, duty numbers and times.
import { textWidth } from "./dom.js";
import { withoutOverlap } from "./labels.js";
import { clock } from "./scale.js";

// As in css/chart/.
export const FONT = { bar: "600 11px", tight: "600 9px", under: "400 10px", time: "400 9px", name: "500 12px" };

/** One name for a turn, centred on it; or one at each end of a longer stay and of a run to or from the depot. */
export function stationLabels(acts, scale) {
  const trains = acts.filter((act) => act.train && (act.end - act.start) * scale.perMinute >= 12);
  const labels = [];
  const add = (text, x, anchor) => {
    const width = textWidth(text, FONT.under);
    labels.push({ text, width, left: x - width * anchor, className: "under" });
  };
  const joined = (one, next) =>
    one?.unit && one.to === next?.from && scale.x(next.start) - scale.x(one.end) < 2 * textWidth(one.to, FONT.under);
  trains.forEach((act, index) => {
    const [left, right] = [scale.x(act.start), scale.x(act.end)];
    const roomy = right - left > textWidth(act.from, FONT.under) + textWidth(act.to, FONT.under) + 8;
    if (!joined(trains[index - 1], act)) add(act.from, left, roomy ? 0 : 0.7);
    if (joined(act, trains[index + 1])) add(act.to, (right + scale.x(trains[index + 1].start)) / 2, 0.5);
    else add(act.to, right, roomy ? 1 : 0.3);
  });
  return labels;
}

/** Each duty's number goes in front of its first move if there is room, and else under it. */
export function dutyTags(acts, scale) {
  return acts.flatMap((act, index) => {
    if (!act.opensDuty || act.start < scale.first) return [];
    const [width, x] = [textWidth(act.duty, FONT.tight) + 4, scale.x(act.start)];
    const free = x - (index ? Math.max(scale.x(acts[index - 1].end), 0) : 0) >= width + 3;
    const left = free ? x - width - 2 : Math.max(x - width, 0);
    return [{ text: act.duty, width, left, free, className: free ? "duty-tag" : "duty-tag under" }];
  });
}

/** On paper nobody can point at a bar, so its start is written over it and its end under it. Trains come first. */
export function timeLabels(acts, scale) {
  const width = textWidth("00:00", FONT.time);
  const ordered = [...acts.filter((act) => act.train), ...acts.filter((act) => !act.train)];
  const line = (field, anchor) => {
    const labels = ordered.map((act) => {
      const [text, left] = [clock(act[field]), scale.x(act[field]) - width * anchor(act)];
      return { text, width, left, className: `time ${field}` };
    });
    return withoutOverlap(labels, 0, scale.length, 2);
  };
  const isRun = (act) => act.kind === "empty" && (act.end - act.start) * scale.perMinute < width;
  return [...line("start", (act) => (isRun(act) ? 0.5 : 0)), ...line("end", (act) => (isRun(act) ? 0.5 : 1))];
}
