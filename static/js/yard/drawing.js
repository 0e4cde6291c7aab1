// One panel of the schematic: its rails are drawn once, and what stands or moves on them for each minute.
import { say, shape, textWidth } from "../workbench/dom.js";
import { labelOf } from "./model.js";
import { subjects } from "./rows.js";

const HEAD = 20; // pixels above the first row, for the throats' names
const TURNOUT = 7; // how far a turnout runs along its ladder
const FONT = "600 10px"; // as in css/chart/yard.css

const text = (words, x, y, className) => shape("text", { x, y, class: className }, words);
const about = (made, subject) => (subjects.set(made, subject), made);

export class Drawing {
  constructor(panel, width, rowHeight) {
    Object.assign(this, { panel, rowHeight });
    this.share(width);
    this.ways = panel.ways.map((way) => {
      const [left, right] = this.columns.get(way.column);
      const between = way.line && way.pitch > 1; // so that its turnout is not taken for a track's
      const y = HEAD + (way.row + (between ? 1 : 0.5)) * rowHeight;
      return { ...way, y, left, right, from: way.line ? left : left + this.nameWidth(way.column) };
    });
    this.moving = shape("g", {});
    const size = { width, height: HEAD + panel.rows * rowHeight + 4 };
    const names = this.ways.filter((way) => way.track).map((way) => text(way.track.name, way.from - 4, way.y, "track-name"));
    this.svg = shape("svg", size, ...this.ladders(), ...this.ways.map((way) => this.rails(way)), this.moving, ...names);
  }

  nameWidth(column) {
    const tracks = this.panel.ways.filter((way) => way.track && way.column === column);
    return Math.max(...tracks.map((way) => textWidth(way.track.name, FONT))) + 8;
  }

  /** Shares the width among the throats and the columns. A column of link lines alone gets less. */
  share(width) {
    const { ways, throats } = this.panel;
    const numbers = [...ways.map((way) => way.column), ...throats.map((throat) => throat.gap)];
    const [first, last] = [Math.min(...numbers), Math.max(...numbers)];
    const weight = (n) => Math.max(0, ...ways.filter((way) => way.column === n).map((way) => (way.track ? 1 : 0.5)));
    const room = (throat) => Math.min(Math.max(textWidth(throat.name, FONT) + 6, 22), 60);
    const range = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    const free = width - 16 - throats.reduce((sum, throat) => sum + room(throat), 0);
    const each = free / range.reduce((sum, n) => sum + weight(n), 0);
    [this.columns, this.throats] = [new Map(), new Map()];
    let x = 8;
    for (const n of range) {
      for (const throat of throats.filter(({ gap }) => gap === n)) {
        this.throats.set(throat.name, x + room(throat) / 2);
        x += room(throat);
      }
      this.columns.set(n, [x, (x += weight(n) * each)]);
    }
  }

  waysOn(throat) {
    return this.ways.filter((way) => way.west.includes(throat) || way.east.includes(throat));
  }

  ladders() {
    return [...this.throats].flatMap(([name, x]) => {
      const ys = this.waysOn(name).map((way) => way.y);
      const [top, bottom] = [Math.min(...ys), Math.max(...ys)];
      return [shape("path", { class: "ladder", d: `M${x} ${top}V${bottom}` }), text(name, x, top - 11, "throat-name")];
    });
  }

  /** From the end of a way to a throat. A dot marks where it joins, since it may cross other throats. */
  turnouts(way) {
    return [...way.west.map((name) => [name, way.left]), ...way.east.map((name) => [name, way.right])].flatMap(
      ([name, end]) => [
        shape("path", { class: "rail", d: `M${end} ${way.y}H${this.throats.get(name)}` }),
        shape("circle", { class: "turnout", cx: this.throats.get(name), cy: way.y, r: 2 }),
      ],
    );
  }

  rails(way) {
    const { track, line, left, right, from, y } = way;
    const rail = shape("path", { class: line ? "rail link-line" : "rail", d: `M${from} ${y}H${right}` });
    if (line) {
      const [tip, back] = way.west.length ? [right, -TURNOUT] : [left, TURNOUT];
      const arrow = shape("path", { class: "rail link-line", d: `M${tip + back} ${y - 3}L${tip} ${y}l${back} 3` });
      const name = text(say("lineNamed", { line: line.name }), (left + right) / 2, y - 14, "line-name");
      return shape("g", {}, ...this.turnouts(way), rail, arrow, name);
    }
    const stop = (x) => shape("path", { class: "buffer-stop", d: `M${x} ${y - 4}v8` });
    const half = shape("path", { class: "rail", d: `M${(from + right) / 2} ${y - 2.5}v5` });
    const ground = { x: left, y: y - this.rowHeight / 2, width: right - left, height: this.rowHeight };
    const parts = [
      shape("rect", { ...ground, class: track.works.length ? "ground for-work" : "ground" }),
      ...this.turnouts(way),
      rail,
      track.positions > 1 && half,
      !way.west.length && stop(from),
      !way.east.length && stop(right),
    ];
    return about(shape("g", { class: "way", "data-track": track.name }, ...parts.filter(Boolean)), track);
  }

  wayOf(track) {
    return this.ways.find((way) => way.track?.name === track);
  }

  /** The stretch of a way that a unit in that position covers. */
  stretch({ from, right }, position) {
    const middle = (from + right) / 2;
    return [position === "E" ? middle + 2 : from + 3, position === "W" ? middle - 2 : right - 3];
  }

  unit(subject, way, position, className) {
    const [left, right] = this.stretch(way, position);
    const height = Math.min(this.rowHeight * way.pitch - 1, 15);
    const names = [labelOf(subject), subject.short];
    const name = names.find((words) => textWidth(words, FONT) + 4 <= right - left) ?? "";
    const body = shape("rect", { x: left, y: way.y - height / 2, width: right - left, height, rx: 3 });
    return shape("g", { class: `unit ${className}` }, body, text(name, (left + right) / 2, way.y, ""));
  }

  /** The way that a move or a run takes, as far as it lies in this panel. */
  route(move) {
    const lines = this.ways.filter((way) => way.line && way.line.name === move.line);
    const ways = [...[move.from, move.to].map((place) => this.wayOf(place?.track)).filter(Boolean), ...lines];
    const isOn = (name) => ways.every((way) => this.waysOn(name).includes(way));
    const x = this.throats.get(move.throat || [...this.throats.keys()].find(isOn));
    if (x === undefined || !ways.some((way) => way.track)) return [];
    const legs = ways.map((way) => `M${(way.from + way.right) / 2} ${way.y}H${x}V${ways[0].y}`);
    return [shape("path", { class: "route", d: legs.join("") })];
  }

  /** The runs on a link line, one behind the other, in the panel that has their tracks. */
  runs(way, moves) {
    const own = moves.filter((move) => move.line === way.line.name && this.wayOf((move.from ?? move.to).track));
    const progress = (move) => (Boolean(move.from) === way.west.length > 0 ? -move.start : move.start);
    const length = (way.right - way.from) / own.length;
    const part = (index) => ({ ...way, from: way.from + index * length, right: way.from + (index + 1) * length });
    own.sort((one, other) => progress(one) - progress(other));
    return own.map((move, index) => this.unit(move, part(index), "", "under-way"));
  }

  closure(way) {
    const { from, right, y } = way;
    const band = shape("rect", { x: from, y: y - this.rowHeight / 2 + 1, width: right - from, height: this.rowHeight - 2 });
    return shape("g", { class: "closed-track" }, band, text(say("closed"), (from + right) / 2, y, ""));
  }

  /** `state` holds the `closed` tracks, the `moves` under way and the `stays`, each with its class. */
  show({ closed, moves, stays }) {
    const here = (name) => [this.wayOf(name)].filter(Boolean);
    this.moving.replaceChildren(
      ...closed.flatMap((track) => here(track.name).map((way) => this.closure(way))),
      ...moves.flatMap((move) => this.route(move)),
      ...this.ways.filter((way) => way.line).flatMap((way) => this.runs(way, moves)),
      ...stays.flatMap(([stay, className]) =>
        here(stay.track.name).map((way) => about(this.unit(stay, way, stay.position, className), stay)),
      ),
    );
  }
}
