// Keeping things apart on a line: labels side by side, and bars in lanes.
import { lastOf } from "./dom.js";

const GAP = 4;

/** Of labels `{left, width}` given in order of importance, those that fit without touching one kept before. */
export function withoutOverlap(labels, least = -Infinity, most = Infinity) {
  const kept = [];
  for (const label of labels) {
    const right = label.left + label.width;
    const clear = (other) => right + GAP <= other.left || other.left + other.width + GAP <= label.left;
    if (label.left >= least && right <= most && kept.every(clear)) kept.push(label);
  }
  return kept;
}

/** Shares `{start, end}` items among as few lanes as keep them from overlapping. There is always one lane. */
export function lanes(items) {
  const packed = [[]];
  for (const item of [...items].sort((one, other) => one.start - other.start)) {
    const lane = packed.find((taken) => !taken.length || lastOf(taken).end <= item.start);
    if (lane) lane.push(item);
    else packed.push([item]);
  }
  return packed;
}
