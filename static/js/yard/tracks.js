// The chart of tracks against time: which rows are shown, the moves between them, and what is selected.
import { recall, remember } from "../workbench/address.js";
import { say, shape, textWidth } from "../workbench/dom.js";
import { Frame } from "../workbench/frame.js";
import { clamp } from "../workbench/scale.js";
import { matcher, sharesUnit } from "./model.js";
import { ROW, drawRow, laneOf, subjects } from "./rows.js";

const FAR = 14 * ROW; // a longer line has no two ends in the window, and is drawn only when it is lit
const FILTERS = ["q", "only"];
const SHOWN = {
  "": () => true,
  used: (track) => track.stays.length > 0 || track.closures.length > 0,
  work: (track) => track.works.length > 0,
};

function namesWidth({ tracks }) {
  const width = ({ name, works }) => textWidth(name, "600 12px") + textWidth(works.join(" · "), "400 10px");
  return Math.round(clamp(Math.max(...tracks.map(width)) + 52, 96, 190));
}

export class TrackChart extends EventTarget {
  constructor(root, yard) {
    super();
    Object.assign(this, { root, yard, selected: null, hovered: null });
    this.controls = root.querySelector("[data-filters]").elements;
    for (const name of FILTERS) this.controls[name].value = recall(name);
    if (this.controls.only.selectedIndex === -1) this.controls.only.value = "";
    this.frame = new Frame(root, yard, namesWidth(yard), () => this.frame.scale !== this.drawnScale && this.draw());
    this.arrange();
    this.frame.open(this.tracks.length * ROW);
  }

  arrange() {
    this.found = matcher(this.controls.q.value);
    const shown = this.yard.tracks.filter(SHOWN[this.controls.only.value]);
    this.tracks = [...shown.filter((track) => track.inShed), ...shown.filter((track) => !track.inShed)];
    this.root.querySelector("[data-count]").textContent = say("trackCount", { count: this.tracks.length });
  }

  /** Takes up a change of the search or the filter. */
  refilter() {
    remember(Object.fromEntries(FILTERS.map((name) => [name, this.controls[name].value])));
    this.arrange();
    this.frame.body.style.height = `${this.tracks.length * ROW}px`;
    this.draw();
    const first = this.matches()[0];
    if (first) this.reveal(first);
  }

  matches() {
    return this.yard.stays.filter(this.found).sort((one, other) => one.start - other.start);
  }

  topOf(track) {
    return this.tracks.indexOf(track) * ROW;
  }

  draw() {
    const { scale, body, grid } = this.frame;
    this.drawnScale = scale;
    this.rows = this.tracks.map((track) => drawRow(track, this.topOf(track), scale));
    this.lines = new Map(this.yard.moves.flatMap((move) => this.moveLine(move)));
    const size = { class: "moves", width: scale.length, height: this.tracks.length * ROW, "aria-hidden": true };
    body.replaceChildren(grid, ...this.rows, shape("svg", size, ...this.lines.values()));
    this.light();
  }

  /** A move is a line from its stay to the next, if both tracks are shown. */
  moveLine(move) {
    const ends = [move.from, move.to].map((place) => place && this.yard.byName.get(place.track));
    if (!ends.every((track) => this.tracks.includes(track))) return [];
    const { scale } = this.frame;
    const [y1, y2] = [move.from, move.to].map(({ position }, end) => {
      const { top, height } = laneOf(position);
      return this.topOf(ends[end]) + top + height / 2;
    });
    const look = Math.abs(y1 - y2) > FAR ? "far" : "";
    return [[move, shape("line", { x1: scale.x(move.start), y1, x2: scale.x(move.end), y2, class: look })]];
  }

  /** Marks the selection, and every stay and move of the units that are selected or pointed at. */
  light() {
    const focus = [this.selected, this.hovered].filter((subject) => subject?.units);
    const isLit = (other) => focus.some((stay) => sharesUnit(stay, other));
    for (const bar of this.frame.body.querySelectorAll(".stay")) {
      const stay = subjects.get(bar);
      bar.classList.toggle("lit", isLit(stay) || this.found(stay));
      bar.classList.toggle("selected", stay === this.selected);
    }
    for (const [move, line] of this.lines) line.classList.toggle("lit", isLit(move));
    this.rows.forEach((row, index) => {
      row.classList.toggle("selected", this.tracks[index] === this.selected);
      row.classList.toggle("legal", Boolean(this.legal?.has(row.dataset.track)));
    });
  }

  subjectAt(target) {
    return subjects.get(target.closest?.(".stay, .name")) ?? null;
  }

  hover(subject) {
    if (subject === this.hovered) return;
    this.hovered = subject;
    this.light();
  }

  hint(text) {
    this.root.querySelector("[data-hint]").textContent = text;
  }

  showLegal(places) {
    this.legal = places && new Set(places.map((place) => place.track));
    this.light();
  }

  select(subject) {
    this.selected = subject ?? null;
    this.hint("");
    remember({ unit: subject?.units?.[0], at: subject?.enters });
    this.light();
    this.dispatchEvent(new Event("select"));
  }

  /** Brings a stay or a track into the window, lifting the filter if that hides it. */
  reveal(subject) {
    const track = subject.kind === "track" ? subject : subject.track;
    if (!this.tracks.includes(track)) {
      this.controls.only.value = "";
      this.refilter();
    }
    const { from, scale } = this.frame;
    const isSeen = subject.start === undefined || (subject.end > from && subject.start < from + scale.span);
    this.frame.reveal(isSeen ? null : subject.start, subject.end, this.topOf(track), this.topOf(track) + ROW);
  }

  goTo(subject) {
    this.reveal(subject);
    this.select(subject);
    this.frame.scroller.focus({ preventScroll: true });
  }
}
