// Keeping things apart on a line: labels side by side, and bars in lanes.

/** Of labels `{left, width}` given in order of importance, those that fit without touching one kept before. */
export function withoutOverlap(labels, least = -Infinity, most = Infinity, gap = 4) {
  const kept = [];
  for (const label of labels) {
    const right = label.left + label.width;
    const clear = (other) => right + gap <= other.left || other.left + other.width + gap <= label.left;
    if (label.left >= least && right <= most && kept.every(clear)) kept.push(label);
  }
  return kept;
}

/** Shares `{start, end}` items among as few lanes as keep them from overlapping. There is always one lane. */
export function lanes(items) {
  const packed = [[]];
  for (const item of [...items].sort((one, other) => one.start - other.start)) {
    const lane = packed.find((taken) => !taken.length || taken[taken.length - 1].end <= item.start);
    if (lane) lane.push(item);
    else packed.push([item]);
  }
  return packed;
}
