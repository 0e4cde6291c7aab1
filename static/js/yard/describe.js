// What is said about a stay or a track: on hover, in the panel and to a screen reader.
import { element, language, say } from "../workbench/dom.js";
import { clock, dayName } from "../workbench/scale.js";
import { labelOf } from "./model.js";

export const timeOf = (minute, yard) => `${clock(minute)} (${dayName(yard.date, minute, language, "short")})`;

/** "12", or "12 west". */
export const placeName = (track, position) => (position ? say(`at${position}`, { track }) : track);

export const titleOf = (subject) =>
  subject.kind === "track" ? say("trackNamed", { track: subject.name }) : labelOf(subject);

function endOfStay(end, yard) {
  if (end.kind === "stand") return say("thereAtTheStart");
  if (end.kind === "stays") return say("stays");
  const place = placeName(end.track, end.position);
  const way = end.kind === "shunt" ? say("trackNamed", { track: place }) : end.train;
  const by = (end.line && say("lineNamed", { line: end.line })) || (end.throat && say("throatNamed", end));
  return `${timeOf(end.time, yard)}  ${[way, by].filter(Boolean).join(" · ")}`;
}

function stayFacts(stay, yard) {
  const span = (work) => `${clock(work.start)}–${clock(work.end)}`;
  return [
    [say("track"), placeName(stay.track.name, stay.position)],
    [say(stay.came.kind === "shunt" ? "shuntedFrom" : "comesIn"), endOfStay(stay.came, yard)],
    ...stay.works.map((work) => [work.name, span(work)]),
    [say(stay.goes.kind === "shunt" ? "shuntedTo" : "goesOut"), endOfStay(stay.goes, yard)],
  ];
}

function trackFacts(track, yard) {
  const throats = (names) => names.join(", ") || say("bufferStop");
  const until = (end) => (end === null ? say("furtherNotice") : timeOf(end, yard));
  return [
    [say("holds"), say(track.positions > 1 ? "carsInTwo" : "carsInOne", track)],
    [say("westEnd"), throats(track.west)],
    [say("eastEnd"), throats(track.east)],
    [say("works"), track.works.join(", ")],
    ...track.closures.map(({ start, end }) => [say("closed"), `${timeOf(start, yard)} – ${until(end)}`]),
  ].filter(([, value]) => value);
}

const factsOf = (subject, yard) => (subject.kind === "track" ? trackFacts : stayFacts)(subject, yard);
const badgesOf = (subject) => ["frozen", "byHand"].filter((name) => subject[name]).map((name) => say(name));
const warningsOf = (subject) => [...new Set(subject.faults.map((fault) => fault.message))];

export function describe(subject, yard) {
  const badges = badgesOf(subject).map((text) => element("span", "badge", text));
  const facts = factsOf(subject, yard).flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]);
  return [
    element("div", "subject", element("strong", "", titleOf(subject)), ...badges),
    element("dl", "facts", ...facts),
    ...warningsOf(subject).map((text) => element("p", "alert error", text)),
  ];
}

export function spoken(subject, yard) {
  const facts = factsOf(subject, yard).map((pair) => pair.join(" "));
  return [titleOf(subject), ...badgesOf(subject), ...facts, ...warningsOf(subject)].join(". ");
}
