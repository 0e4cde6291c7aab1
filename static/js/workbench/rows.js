// Which rows the chart has, in which order and how tall, for a search and a set of filters.
import { language, lastOf, say } from "./dom.js";
import { lanes } from "./labels.js";
import { hasFault, isMove } from "./model.js";
import { fitting } from "./names.js";
import { DAY, dayName } from "./scale.js";

export const HEIGHT = { group: 22, line: 34, idle: 24, old: 20, workshop: 40 };
export const isHeading = (row) => row.kind === "group" || row.kind === "workshop";
const plain = (text) => text.normalize("NFKC").toLowerCase();

/** Tests for the search. Any of its words may match; one that names trains or units finds only those. */
export function searchFor(query, model) {
  const words = plain(query)
    .split(/[\s,;、]+/)
    .filter(Boolean);
  const named = new Map(words.map((word) => [word, fitting(word, [...model.trainNames, ...model.unitNames])]));
  const phrase = words.join(" ");
  const known = (name) => plain(name).includes(phrase);
  const whole =
    words.length > 1 && model.units.some((unit) => known(unit.name) || unit.acts.some((act) => known(act.to)));
  const seen = new Map();
  const has = (text = "") => {
    if (!seen.has(text)) {
      const found = (word) => (named.get(word).length ? named.get(word).includes(text) : plain(text).includes(word));
      seen.set(text, whole ? known(text) : words.some(found));
    }
    return seen.get(text);
  };
  const act = ({ train, path, from, to }) => has(train ?? path) || has(from) || has(to);
  return { active: words.length > 0, words, has, act };
}

function unitLines(model) {
  return model.units.map((unit) => ({ ...unit, unit, units: [unit] }));
}

function dutyLines(model) {
  return model.duties.map((duty) => {
    const units = duty.units.map((name) => model.unitByName.get(name));
    const within = (item) => item.start < duty.end && item.end > duty.start;
    const acts = units[0].acts.filter((act) => isMove(act) && within(act));
    const stands = units[0].stands.filter((stand) => stand.start <= duty.end && stand.end >= duty.start);
    return { ...duty, duty, unit: units[0], units, acts, stands, depot: units[0].depot, faults: [], outages: [] };
  });
}

function wanted(line, view, search) {
  if ((view.depot && line.depot !== view.depot) || (view.type && line.type !== view.type)) return false;
  if (view.only === "changed" && !line.units.some((unit) => unit.old)) return false;
  if (view.only === "faults" && !line.units.some(hasFault)) return false;
  if (view.only === "used" && !line.acts.length) return false;
  if (line.duty && search.words.includes(line.name)) return true;
  if (!search.active || search.has(line.name) || line.units.some((unit) => search.has(unit.name))) return true;
  return line.acts.some(search.act) || (line.old ?? []).some(search.act);
}

/** A line's rows: more than one where its activities clash, and one more for what it did in the old plan. */
function rowsOf(line) {
  const idle = !line.acts.length && !line.stands.length && !line.outages.length && !line.faults.length && !line.packages;
  const rows = lanes(line.acts).map((acts, index) => ({ kind: idle ? "idle" : "line", line, acts, first: !index }));
  if (line.old) rows.push(...lanes(line.old).map((acts, index) => ({ kind: "old", line, acts, first: !index })));
  lastOf(rows).last = true;
  return rows;
}

function uncoveredRows(model, view, search) {
  const fits = (act) => (!view.type || act.types.includes(view.type)) && (!search.active || search.act(act));
  const trains = model.uncovered.filter(fits);
  if (!trains.length) return [];
  const heading = { kind: "group", title: say("uncoveredTrains"), count: trains.length, faults: [], alarm: true };
  return [heading, ...lanes(trains).map((acts) => ({ kind: "line", acts, last: true }))];
}

/** Duties come in the order of their numbers, as in the depot's papers. */
function dutiesByDay(lines, model) {
  const days = new Map();
  for (const line of lines) {
    if (!days.has(line.day)) days.set(line.day, []);
    days.get(line.day).push(line);
  }
  return [...days].map(([day, members]) => [dayName(model.date, day * DAY, language), members]);
}

/** By depot and type. Beside an old plan the few units that matter come first, so that nobody has to look for them. */
function groupsOf(lines, model) {
  if (lines[0]?.duty) return dutiesByDay(lines, model);
  const affected = model.compared ? lines.filter((line) => line.units.some((unit) => unit.old || hasFault(unit))) : [];
  const first = new Set(affected.length <= lines.length / 2 ? affected : []);
  const groups = new Map();
  for (const line of lines.filter((each) => !first.has(each))) {
    const title = `${line.depot} · ${line.type}`;
    if (!groups.has(title)) groups.set(title, []);
    groups.get(title).push(line);
  }
  const sorted = [...groups].map(([title, members]) => [title, members, members[0].depot]);
  sorted.sort(([one], [other]) => (one < other ? -1 : 1));
  return first.size ? [[say("affected"), [...first]], ...sorted] : sorted;
}

export function buildRows(model, view, search, heights = HEIGHT) {
  const lines = (view.by === "duty" ? dutyLines(model) : unitLines(model)).filter((line) => wanted(line, view, search));
  const timed = model.placeFaults.filter((fault) => fault.minute !== null);
  const alarm = timed.some((fault) => !fault.notice);
  const rows = timed.length
    ? [{ kind: "group", title: say("placeFaults"), count: timed.length, faults: timed, alarm }]
    : [];
  rows.push(...uncoveredRows(model, view, search));
  const workshops = new Map(search.active || view.only ? [] : model.workshops.map((each) => [each.depot, each]));
  const addWorkshop = (depot) => {
    const workshop = workshops.get(depot);
    if (workshops.delete(depot)) rows.push({ kind: "workshop", title: depot, workshop });
  };
  for (const [title, members, depot] of groupsOf(lines, model)) {
    addWorkshop(depot);
    const heading = { kind: "group", title, count: members.length, faults: [], ofDuties: view.by === "duty" };
    rows.push(heading, ...members.flatMap(rowsOf));
  }
  if (!view.depot && !view.type) [...workshops.keys()].forEach(addWorkshop);
  let [top, group] = [0, null];
  for (const row of rows) {
    if (isHeading(row)) group = row;
    Object.assign(row, { top, group, height: heights[row.kind], acts: row.acts ?? [] });
    top += row.height;
  }
  return { rows, height: top, lines: lines.length };
}
