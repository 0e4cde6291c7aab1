// Cross-references in the chart's data: who is coupled to whom, and where each fault belongs.
import { matchName } from "./names.js";

export const tripOf = (item) => (item.train ? `${item.train}\n${item.date}` : null);
export const isMove = (act) => act.kind === "train" || act.kind === "empty";

function file(index, key, item) {
  if (!index.has(key)) index.set(key, []);
  index.get(key).push(item);
  return index.get(key);
}

function nearest(acts, minute) {
  const distance = (act) => Math.max(act.start - minute, minute - act.end, 0);
  return acts.reduce((best, act) => (distance(act) <= distance(best) ? act : best), acts[0]);
}

/** Hangs the fault on the activities that it is about; failing those, on its unit or its place. */
function placeFault(fault, model) {
  const unit = model.unitByName.get(fault.unit);
  let acts = (model.actsByTrip.get(tripOf(fault)) ?? []).filter((act) => !unit || !act.unit || act.unit === unit);
  if (!acts.length && unit && fault.minute !== null) {
    const act = nearest(unit.acts, fault.minute);
    if (act && act.start <= fault.minute && fault.minute <= act.end) acts = [act];
  }
  for (const act of acts) act.faults.push(fault);
  if (!acts.length) (unit?.faults ?? model.placeFaults).push(fault);
  fault.subject = acts[0] ?? unit;
}

/** The stays at stations between a unit's activities; a stay over a day break is a night away. */
function stands(unit, data) {
  const depots = new Set(data.depots);
  const found = [];
  let [place, since] = [unit.place, data.start];
  for (const act of [...unit.acts, { from: null, start: data.last }]) {
    const last = act.from === null;
    if (!depots.has(place) && act.start > since && (last || act.from === place)) {
      const night = (last && data.dated) || data.nights.some((at) => since <= at && at < act.start);
      const overnight = night || (since === data.start && place === unit.place);
      found.push({ place, start: since, end: act.start, overnight });
    }
    [place, since] = [act.to, Math.max(since, act.end)];
  }
  return found;
}

function markDuty(duty, model) {
  for (const name of duty.units) {
    const { acts } = model.unitByName.get(name);
    const moves = acts.filter((act) => isMove(act) && act.start >= duty.start && act.end <= duty.end);
    for (const act of moves) Object.assign(act, { duty: duty.name, opensDuty: act === moves[0] });
  }
}

export function buildModel(data) {
  const model = { ...data, unitByName: new Map(), actsByTrip: new Map(), placeFaults: [] };
  const moves = new Map();
  for (const unit of data.units) {
    model.unitByName.set(unit.name, unit);
    Object.assign(unit, { kind: "unit", faults: [], stands: stands(unit, data) });
    for (const act of unit.acts) {
      Object.assign(act, { unit, faults: [] });
      act.formation = file(moves, act.move, act);
      if (act.train) file(model.actsByTrip, tripOf(act), act);
    }
    for (const act of unit.old ?? []) Object.assign(act, { unit, faults: [], formation: [act], old: true });
  }
  for (const act of data.uncovered) {
    Object.assign(act, { faults: [], formation: [act] });
    file(model.actsByTrip, tripOf(act), act);
  }
  for (const fault of data.faults) placeFault(fault, model);
  for (const duty of data.duties) markDuty(duty, model);
  model.trainNames = [...new Set([...model.actsByTrip.values()].map(([act]) => act.train))];
  model.unitNames = [...model.unitByName.keys()];
  return model;
}

export const breaksRule = (subject) => subject.faults.some((fault) => !fault.notice);
export const hasFault = (unit) => breaksRule(unit) || unit.acts.some(breaksRule);

/** Of several, such as one train's runs on two days, the first that is not over; failing that, the first. */
export function nextOf(acts, now) {
  const byTime = [...acts].sort((one, other) => one.start - other.start);
  return byTime.find((act) => act.end > (now ?? -Infinity)) ?? byTime[0];
}

/** What an address such as `?train=G1&on=2019-07-11&unit=A` points at. */
export function findSubject(model, { unit: typedUnit, train: typedTrain, on, at }) {
  const [unit, train] = [matchName(typedUnit, model.unitNames), matchName(typedTrain, model.trainNames)];
  if (train) {
    const all = [...model.units.flatMap((each) => each.acts), ...model.uncovered];
    const runs = all.filter((act) => act.train === train && (!on || act.date === on));
    return runs.find((act) => act.unit?.name === unit) ?? runs.sort((one, other) => one.start - other.start)[0];
  }
  const found = model.unitByName.get(unit);
  return found?.acts.find((act) => act.start === at) ?? found;
}

/** The other way round. */
export function addressOf(subject) {
  if (subject?.kind === "unit") return { unit: subject.name, train: null, on: null, at: null };
  return {
    unit: subject?.unit?.name,
    train: subject?.train,
    on: subject?.date,
    at: subject?.train ? null : subject?.start,
  };
}
