// Lays a yard out from its tables alone. Throats stand in gaps from west to east, and tracks lie between them.
// A yard that is too tall for the window is cut into panels, which stand side by side.
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const throatsOf = (way) => [...way.west, ...way.east];

/** By throat, its gap: each track leads from one gap to a later one. Where tracks form a ring, one leads back. */
function gapsOf(tracks) {
  const gaps = new Map();
  const place = (throat, beyond) => {
    if (beyond.includes(throat)) return -1;
    if (!gaps.has(throat)) {
      const ending = tracks.filter((track) => track.east.includes(throat));
      const before = [...new Set(ending.flatMap((track) => track.west))];
      gaps.set(throat, Math.max(ending.length ? 1 : 0, ...before.map((west) => place(west, [...beyond, throat]) + 1)));
    }
    return gaps.get(throat);
  };
  for (const throat of tracks.flatMap(throatsOf)) place(throat, []);
  return gaps;
}

/** A link line is drawn like a track, on the side of its throats where fewer tracks lie. */
function asWay(line, tracks, gaps) {
  const throats = line.throats.filter((throat) => gaps.has(throat));
  const count = (end) => tracks.filter((track) => track[end].some((throat) => throats.includes(throat))).length;
  const leadsEast = count("east") >= count("west");
  return { line, west: leadsEast ? throats : [], east: leadsEast ? [] : throats };
}

/** Column n lies between gaps n and n + 1. A way also takes room in those that it crosses to reach its throats. */
function withColumns(way, gaps) {
  const [west, east] = [way.west, way.east].map((throats) => throats.map((throat) => gaps.get(throat)));
  const column = west.length ? Math.max(...west) : east.length ? Math.min(...east) - 1 : 0;
  const first = Math.min(column, ...west, ...east);
  return { ...way, column, first, last: Math.max(column, ...[...west, ...east].map((gap) => gap - 1)) };
}

/** Cuts a column into parts of at most `most` tracks, if it can where the throats change. */
function cut(ways, count, most) {
  const parts = [];
  const fan = (way) => String(way.west) + "|" + String(way.east);
  for (let [rest, left] = [ways, count]; left > 0; left -= 1) {
    const even = Math.ceil(rest.length / left);
    const isNatural = (at) => at <= most && rest.length - at <= most * (left - 1) && fan(rest[at]) !== fan(rest[at - 1]);
    const natural = [...rest.keys()].filter((at) => at > 0 && isNatural(at));
    const at = natural.sort((one, other) => Math.abs(one - even) - Math.abs(other - even))[0] ?? even;
    parts.push(rest.slice(0, at));
    rest = rest.slice(at);
  }
  return parts;
}

function panelsOf(ways, most, mostPanels) {
  const columns = [...new Set(ways.map((way) => way.column))].map((n) => ways.filter((way) => way.column === n));
  const tallest = columns.reduce((best, column) => (column.length > best.length ? column : best));
  const count = Math.min(Math.ceil(tallest.length / most), mostPanels);
  const panels = cut(tallest, count, Math.max(most, Math.ceil(tallest.length / count)));
  for (const way of ways.filter((each) => !tallest.includes(each))) {
    const shared = (panel) => panel.filter((other) => throatsOf(other).some((t) => throatsOf(way).includes(t))).length;
    const isFull = (panel) => panel.filter((other) => other.column === way.column).length >= most;
    const worth = (panel) => (isFull(panel) ? -panel.length : shared(panel));
    panels.reduce((best, panel) => (worth(panel) > worth(best) ? panel : best)).push(way);
  }
  return panels;
}

/** Gives each way its row. The tallest column goes first, and the others lie level with the ways that they meet. */
function stack(ways) {
  const columns = [...new Set(ways.map((way) => way.column))].map((n) => ways.filter((way) => way.column === n));
  columns.sort((one, other) => other.length - one.length);
  const placed = [];
  for (const column of columns) {
    const met = placed.filter((other) => column.some((way) => throatsOf(way).some((t) => throatsOf(other).includes(t))));
    const wanted = column.some((way) => way.line) ? 3 : 2; // a link line has its name above it
    const pitch = Math.min(Math.floor(columns[0].length / column.length), wanted);
    const height = pitch * (column.length - 1) + 1;
    const level = met.length ? Math.round(mean(met.map((other) => other.row)) - height / 2) : 0;
    let row = Math.max(Math.min(level, columns[0].length - height), 0);
    for (const way of column) {
      const isInTheWay = (other) => other.row === row && other.first <= way.last && way.first <= other.last;
      while (placed.some(isInTheWay)) row += 1;
      placed.push({ ...way, row, pitch });
      row += pitch;
    }
  }
  return placed;
}

/** Panels `{ways, throats, rows}`. A way has its `track` or its `line`, with a `column` and a `row`. */
export function layOut({ tracks, lines }, mostRows, mostPanels) {
  const gaps = gapsOf(tracks);
  const ways = tracks.map((track) => withColumns({ track, west: track.west, east: track.east }, gaps));
  const links = lines.map((line) => asWay(line, tracks, gaps));
  return panelsOf(ways, mostRows, mostPanels).map((own) => {
    const names = [...new Set(own.flatMap(throatsOf))];
    const here = (throats) => throats.filter((throat) => names.includes(throat));
    const reaching = links.map((way) => ({ ...way, west: here(way.west), east: here(way.east) }));
    const placed = stack([...own, ...reaching.filter((way) => throatsOf(way).length).map((w) => withColumns(w, gaps))]);
    const throats = names.map((name) => ({ name, gap: gaps.get(name) }));
    return { ways: placed, throats, rows: Math.max(...placed.map((way) => way.row)) + 1 };
  });
}
