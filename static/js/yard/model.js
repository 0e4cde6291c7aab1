// A depot's shunting as the server sends it, with its stays, moves and conflicts joined to their tracks.
export const labelOf = ({ units }) => units.join("+");

/** Gives each stay or move a `short` label as a depot's papers have it, 9351/9352, where that names no other unit. */
function withShortLabels(rows, everyUnit) {
  const last = (unit) => unit.slice(unit.lastIndexOf("-") + 1) || unit;
  const isClear = (unit) => everyUnit.every((other) => other === unit || last(other) !== last(unit));
  const short = new Map(everyUnit.filter(isClear).map((unit) => [unit, last(unit)]));
  return rows.map((row) => ({ ...row, short: row.units.map((unit) => short.get(unit) ?? unit).join("/") }));
}

export function buildYard(sent) {
  const units = [...new Set(sent.stays.flatMap((stay) => stay.units))];
  const data = { ...sent, stays: withShortLabels(sent.stays, units), moves: withShortLabels(sent.moves, units) };
  const tracks = data.tracks.map((track) => ({ ...track, kind: "track", stays: [], faults: [] }));
  const byName = new Map(tracks.map((track) => [track.name, track]));
  const onTrack = (rows) => rows.filter((row) => byName.has(row.track));
  const stays = onTrack(data.stays).map((stay) => ({ ...stay, kind: "stay", track: byName.get(stay.track) }));
  for (const stay of stays) stay.track.stays.push(stay);
  for (const fault of onTrack(data.faults)) byName.get(fault.track).faults.push(fault);
  for (const stay of stays) {
    const concerns = (fault) => fault.start <= stay.end && fault.end >= stay.enters;
    stay.faults = stay.track.faults.filter((fault) => concerns(fault) && sharesUnit(fault, stay));
  }
  return { ...data, tracks, byName, stays };
}

export const sharesUnit = (one, other) => one.units.some((unit) => other.units.includes(unit));

/** The stays that the first of its units has in turn, from when it comes in until it goes out. */
export function itinerary(stay, yard) {
  const visits = [];
  const own = yard.stays.filter((other) => other.units.includes(stay.units[0]));
  for (const each of own.sort((one, other) => one.enters - other.enters)) {
    if (each.came.kind !== "shunt" || !visits.length) visits.unshift([]);
    visits[0].push(each);
  }
  return visits.find((stays) => stays.includes(stay));
}

/** Whether a stay's units, or a run that brings or takes them, hold the words typed. */
export function matcher(typed) {
  const words = typed.normalize("NFKC").trim().toLowerCase();
  const names = (stay) => [...stay.units, stay.came.train ?? "", stay.goes.train ?? ""];
  return (stay) => Boolean(words) && names(stay).some((name) => name.toLowerCase().includes(words));
}
