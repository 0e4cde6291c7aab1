// Draws one row of the Gantt chart. Each kind of thing has a shape of its own, so that colour is never the only sign.
import { FONT, dutyTags, stationLabels, timeLabels } from "./captions.js";
import { element, number, placed, say, textWidth } from "./dom.js";
import { withoutOverlap } from "./labels.js";
import { breaksRule, hasFault } from "./model.js";
import { HOUR, clock } from "./scale.js";
import { workshopName, workshopParts } from "./workshop.js";

const MOON = 12;
const LEAST_SCALE = 0.06; // pixels a minute; below it nobody could tell which bar a label beneath belongs to

/** What each drawn element stands for. */
export const subjects = new WeakMap();

export function namesWidth(model) {
  const longest = model.units.reduce((most, unit) => Math.max(most, textWidth(unit.name, FONT.name)), 0);
  return Math.ceil(Math.min(Math.max(longest, 84), 170)) + 142;
}

function gauge(value, limit, near, text) {
  const share = value / limit;
  const made = element("div", `gauge ${share > 1 ? "over" : share >= near ? "near" : ""}`, text);
  made.style.setProperty("--share", `${Math.min(share, 1) * 100}%`);
  return made;
}

function groupName({ title, count }) {
  return element("div", "name", element("span", "title", title), element("span", "count", number(count)));
}

function nameCell({ kind, line, first }, search) {
  const cell = element("div", "name");
  if (!line || !first) return cell;
  subjects.set(cell, line.unit);
  if (kind === "old") {
    cell.append(element("span", "before", say(line.old.length ? "before" : "beforeUnused")));
    return cell;
  }
  const title = element("span", search.active && search.has(line.name) ? "title found" : "title", line.name);
  if (line.restrictions?.length) title.prepend(element("b", "restricted", "⊘ "));
  if (line.units.some(hasFault)) cell.classList.add("faulty");
  if (line.duty) {
    title.append(element("small", "", line.duty.units.join(" + ")));
    cell.append(title, element("div", "duty-km", number(line.duty.km)));
  } else if (line.gone) {
    cell.append(title);
  } else {
    const [km, minutes] = line.peak;
    const hours = String(Math.ceil(minutes / HOUR));
    cell.append(title, gauge(km, line.limit[0], line.near, number(km)), gauge(minutes, line.limit[1], line.near, hours));
  }
  return cell;
}

/** The longest of the activity's names that fits inside its bar. */
function innerLabel(act, width) {
  const names = act.kind === "inspection" ? [say(`level${act.level}`), say("levelShort", act)] : [act.train];
  if (act.work && !act.train.includes(say(act.work))) names.unshift(`${say(act.work)} ${act.train}`);
  const runNames = act.rescue ? [say(act.rescue)] : [];
  for (const name of act.kind === "empty" ? runNames : names) {
    if (textWidth(name, FONT.bar) + 6 <= width) return element("span", "", name);
    if (textWidth(name, FONT.tight) + 1 <= width) return element("span", "tight", name);
  }
  return null;
}

/** A long bar also has its two times. They go beside the name's box, which the name slides along as the chart scrolls. */
function withTimes(label, act, width) {
  const needed = label && textWidth(label.textContent, FONT.bar) + 2 * textWidth("00:00", FONT.under) + 48;
  if (!label || act.old || width < needed) return [label];
  return [element("time", "", clock(act.start)), element("div", "", label), element("time", "", clock(act.end))];
}

function bar(act, { left, width, long }, contents, search) {
  const made = placed(`bar ${act.kind}-bar`, left, width, ...contents, act.booked && element("i", "stand-in"));
  const marks = {
    coupled: act.formation.length > 1,
    long,
    proving: act.work === "proving" && act.kind === "train",
    standby: act.work === "standby" && act.kind === "train",
    "on-path": act.path && !act.old,
    unpathed: act.unpathed && !act.rescue,
    rescue: act.rescue && !act.old,
    frozen: act.frozen,
    old: act.old,
    changed: act.changed,
    pinned: act.pinned || act.byHand,
    faulty: breaksRule(act),
    found: search.active && search.act(act),
  };
  for (const [name, on] of Object.entries(marks)) if (on) made.classList.add(name);
  if (act.train) made.dataset[act.old ? "oldTrain" : act.unit ? "train" : "uncovered"] = act.train;
  subjects.set(made, act);
  return made;
}

function tightTurns(acts, scale) {
  const tight = acts.filter((act) => act.short && act.start > scale.first);
  const arrival = (act) => act.unit.acts[act.unit.acts.indexOf(act) - 1]?.end ?? act.start;
  return tight.map((act) => placed("tight-turn", scale.x((arrival(act) + act.start) / 2), null));
}

function faultMark(faults, x) {
  const made = placed(faults.every((fault) => fault.notice) ? "fault-mark notice" : "fault-mark", x, null);
  subjects.set(made, { kind: "faults", faults });
  return made;
}

function faultMarks(row, acts, scale) {
  const loose = row.kind === "group" ? row.faults : row.first && row.kind !== "old" ? row.line.faults : [];
  const timed = loose.map((fault) => [fault, fault.minute ?? scale.first]);
  for (const act of acts) timed.push(...act.faults.map((fault) => [fault, fault.minute ?? act.start]));
  const byPlace = new Map();
  for (const [fault, minute] of timed) {
    const x = Math.round(Math.min(Math.max(scale.x(minute), 8), scale.length - 8));
    byPlace.set(x, [...(byPlace.get(x) ?? []), fault]);
  }
  return [...byPlace].map(([x, faults]) => faultMark(faults, x));
}

/** The lines that show a unit standing at a station, its outages, and its stays for packages. */
function background(line, scale, extent, visible) {
  const parts = line.outages.filter(visible).map((outage) => {
    const { left, width, long } = extent(outage);
    const words = [outage.away ?? say("outage"), outage.reason].filter(Boolean).join(" · ");
    const fits = textWidth(words, FONT.under) + 12 <= width;
    const clear = !line.acts.some((act) => act.start < outage.end && act.end > outage.start);
    const made = placed(long ? "outage long" : "outage", left, width, fits && clear && element("span", "", words));
    made.classList.toggle("away", Boolean(outage.away));
    made.title = words;
    return made;
  });
  for (const stay of (line.packages ?? []).filter(visible)) {
    const { left, width } = extent(stay);
    const name = stay.parts.map((part) => part.name).join(" + ");
    const fits = textWidth(name, FONT.tight) + 2 <= width;
    const made = placed("package-stay", left, width, fits && element("span", "", name));
    subjects.set(made, { ...stay, name, unit: line.unit });
    parts.push(made);
  }
  for (const stand of line.stands.filter(visible)) {
    const { left, width, long } = extent(stand);
    const made = placed(stand.overnight ? "stand night" : "stand", left, width);
    if (stand.overnight && width > MOON + 4) made.append(element("i", "moon"));
    made.classList.toggle("long", long);
    made.classList.toggle("first", stand.start <= scale.first);
    made.classList.toggle("last", stand.end >= scale.last);
    subjects.set(made, { kind: "stand", ...stand, unit: line.unit });
    parts.push(made);
  }
  return parts;
}

function drawLane(row, scale, { from, to }, search) {
  const visible = (item) => item.end > Math.max(from, scale.first) && item.start < Math.min(to, scale.last);
  const extent = (item) => {
    const left = scale.x(Math.max(item.start, scale.first));
    const width = Math.max(scale.x(Math.min(item.end, scale.last)) - left, 2);
    return { left, width, long: width > 0.6 * scale.span * scale.perMinute };
  };
  if (row.workshop) return element("div", "lane", ...workshopParts(row.workshop, extent, visible));
  const acts = row.acts.filter(visible);
  const parts = row.line && row.first && row.kind !== "old" ? background(row.line, scale, extent, visible) : [];
  const numbers = [];
  for (const act of acts) {
    const box = extent(act);
    const label = innerLabel(act, box.width);
    parts.push(bar(act, box, row.timed ? [label] : withTimes(label, act, box.width), search));
    const text = act.train ?? act.path;
    if (label || !text || box.width < 12) continue;
    const width = textWidth(text, FONT.tight);
    numbers.push({ text, width, left: box.left + (box.width - width) / 2, className: "under tight" });
  }
  if (row.kind !== "old" && scale.perMinute >= LEAST_SCALE) {
    const tags = row.line?.duty ? [] : dutyTags(acts, scale);
    const beneath = [...numbers, ...tags.filter((tag) => !tag.free), ...stationLabels(acts, scale)];
    const labels = [...tags.filter((tag) => tag.free), ...withoutOverlap(beneath, 0, scale.length)];
    if (row.timed) labels.push(...timeLabels(acts, scale));
    parts.push(...labels.map((label) => placed(label.className, label.left, null, label.text)));
    parts.push(...tightTurns(acts, scale));
  }
  return element("div", "lane", ...parts, ...faultMarks(row, acts, scale));
}

/** `minutes` is the stretch of time to draw; the rest of the row stays empty. */
export function drawRow(row, scale, minutes, search) {
  const name = row.workshop
    ? workshopName(row.workshop)
    : row.kind === "group"
      ? groupName(row)
      : nameCell(row, search);
  const made = element("div", `chart-row ${row.kind}-row`, name, drawLane(row, scale, minutes, search));
  made.classList.toggle("last", Boolean(row.last));
  made.classList.toggle("alarm", Boolean(row.alarm));
  if (row.line && row.kind !== "old") made.dataset.unit = row.line.unit.name;
  made.style.top = `${row.top}px`;
  made.style.height = `${row.height}px`;
  return made;
}
