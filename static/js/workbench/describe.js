// What the chart says about a train, a run, an inspection or a unit: on hover, in the panel and to a screen reader.
import { element, language, lastOf, number, say } from "./dom.js";
import { DAY, HOUR, clock, dayName, duration } from "./scale.js";

export function titleOf(subject) {
  if (subject.kind === "unit" || subject.kind === "package") return subject.name;
  if (subject.kind === "faults") return subject.faults[0].rule;
  if (subject.kind === "stand") return say(subject.overnight ? "nightAway" : "standing");
  if (subject.kind === "inspection") return say(`level${subject.level}`);
  if (subject.rescue) return say(subject.rescue);
  return subject.train ?? `${say("emptyRun")} ${subject.path ?? ""}`.trim();
}

export function timeOf(minute, model) {
  const firstDay = model.nights.length === 1 && minute >= 0 && minute < DAY;
  return firstDay ? clock(minute) : `${clock(minute)} (${dayName(model.date, minute, language, "short")})`;
}

function wear([km, minutes], [maxKm, maxMinutes]) {
  const hours = (value) => number(value / HOUR);
  return say("wear", { km: number(km), maxKm: number(maxKm), hours: hours(minutes), maxHours: hours(maxMinutes) });
}

function higherWear({ km, days }) {
  const against = (pair) =>
    pair
      .filter((value) => value !== null)
      .map(number)
      .join(" / ");
  return say("higherWear", { km: against(km), days: against(days) });
}

function unitFacts(unit) {
  if (unit.gone) return { type: unit.type };
  return {
    type: unit.type,
    duty: unit.acts.flatMap((act) => (act.opensDuty ? [act.duty] : [])).join(", "),
    startsAt: unit.place,
    endsAt: lastOf(unit.acts)?.to ?? unit.place,
    distance: say("km", { km: number(unit.ran) }),
    restrictions: unit.restrictions.join("; "),
    atStart: wear(unit.worn, unit.limit),
    atMost: wear(unit.peak, unit.limit),
    ...Object.fromEntries(unit.levels.map((level) => [`level${level.level}`, higherWear(level)])),
  };
}

function actFacts(act, model) {
  const at = (place, minute) => `${timeOf(minute, model)}  ${place}`;
  if (act.kind === "stand" || act.kind === "inspection") {
    const [start, end] = [timeOf(act.start, model), act.end < model.last && timeOf(act.end, model)];
    return { unit: act.unit.name, place: act.place ?? act.from, start, end };
  }
  const next = !act.old && act.unit?.acts[act.unit.acts.indexOf(act) + 1];
  const stays = act.work === "standby";
  return {
    duty: act.duty,
    [stays ? "start" : "departs"]: at(act.from, act.start),
    [stays ? "end" : "arrives"]: at(act.to, act.end),
    inHand: act.inHand && say("km", { km: number(act.inHand) }),
    distance: !stays && `${say("km", { km: number(act.km) })} · ${duration(act.end - act.start)}`,
    [act.old ? "unitBefore" : "unit"]: act.unit && act.formation.map((each) => each.unit.name).join(" + "),
    ...(act.was && { unitBefore: act.was.join(" + ") || say("none") }),
    standIn: act.booked && say("standInFor", { type: act.unit.type, booked: act.booked }),
    tightTurn: act.short && say("shortOfBuffer", { minutes: act.short }),
    needs: act.cars && say("cars", { cars: act.cars, types: act.types.join(", ") }),
    sinceInspection: act.worn && wear(act.worn, act.unit.limit),
    next:
      next && next.start >= act.end && say("nextAfter", { name: titleOf(next), time: duration(next.start - act.end) }),
  };
}

function factsOf(subject, model) {
  if (subject.kind === "faults") return [];
  if (subject.kind === "package") {
    const span = ({ start, end }) => `${timeOf(start, model)} – ${timeOf(end, model)}`;
    const parts = subject.parts.map((part) => [part.name, span(part)]);
    return [[say("unit"), subject.unit.name], [say("place"), subject.from], ...parts];
  }
  const facts = subject.kind === "unit" ? unitFacts(subject) : actFacts(subject, model);
  return Object.entries(facts)
    .filter(([, value]) => value)
    .map(([name, value]) => [say(name), value]);
}

function badgesOf(subject) {
  const coupled = subject.formation?.length > 1;
  const { frozen, pinned, byHand, path, unpathed, work } = subject;
  const changed = subject.changed && subject.unit;
  const states = { [work]: work, coupled, frozen, pinned, byHand, path, unpathed, changed };
  return Object.keys(states)
    .filter((name) => states[name])
    .map((name) => say(name));
}

function warningsOf(subject) {
  const faults = (subject.faults ?? []).map((fault) => [fault.notice ? "warning" : "error", fault.message]);
  return subject.reason ? [["error", subject.reason], ...faults] : faults;
}

export function describe(subject, model) {
  const badges = badgesOf(subject).map((text) => element("span", "badge", text));
  const facts = factsOf(subject, model).flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  return [
    element("div", "subject", element("strong", "", titleOf(subject)), ...badges),
    ...(facts.length ? [element("dl", "facts", ...facts)] : []),
    ...warningsOf(subject).map(([tone, text]) => element("p", `alert ${tone}`, text)),
  ];
}

export function spoken(subject, model) {
  const facts = factsOf(subject, model).map((pair) => pair.join(" "));
  return [titleOf(subject), ...badgesOf(subject), ...facts, ...warningsOf(subject).map(([, text]) => text)].join(". ");
}
