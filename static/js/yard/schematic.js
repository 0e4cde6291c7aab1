// The yard at any minute, with a slider for the time.
import { recall, recallNumber, remember } from "../workbench/address.js";
import { fontLoaded, readJson, say } from "../workbench/dom.js";
import { clamp } from "../workbench/scale.js";
import { Tooltip } from "../workbench/tooltip.js";
import { describe, timeOf } from "./describe.js";
import { Drawing } from "./drawing.js";
import { layOut } from "./layout.js";
import { buildYard, matcher } from "./model.js";
import { Panel } from "./panel.js";
import { subjects } from "./rows.js";

const [LEAST_ROW, MOST_ROW] = [11, 26]; // pixels
const LEAST_PANEL = 420;

class Schematic {
  constructor(root, yard) {
    Object.assign(this, { root, yard, ground: root.querySelector(".schematic-ground") });
    [this.slider, this.search] = ["minute", "q"].map((name) => root.querySelector(`[name=${name}]`));
    this.search.value = recall("q");
    Object.assign(this.slider, { min: yard.first, max: yard.last });
    this.slider.value = recallNumber("minute") ?? this.present() ?? yard.busiest;
    this.layOut();
  }

  /** The clock, if it is within the plan. */
  present() {
    const { clock, first, last } = this.yard;
    return clock && clock >= first && clock <= last ? Math.floor(clock + performance.now() / 60_000) : null;
  }

  get minute() {
    return Number(this.slider.value);
  }

  layOut() {
    const { ground, root } = this;
    const below = root.querySelector(".legend").offsetHeight + 44;
    const height = Math.max(innerHeight - ground.getBoundingClientRect().top - scrollY - below, 300);
    const mostPanels = Math.max(Math.floor(ground.clientWidth / LEAST_PANEL), 1);
    const panels = layOut(this.yard, Math.floor(height / LEAST_ROW), mostPanels);
    const width = Math.floor(ground.clientWidth / panels.length) - 1;
    const rowHeight = (panel) => clamp(height / panel.rows, LEAST_ROW, MOST_ROW);
    this.drawings = panels.map((panel) => new Drawing(panel, width, rowHeight(panel)));
    ground.replaceChildren(...this.drawings.map((drawing) => drawing.svg));
    this.show();
  }

  show() {
    const { yard, minute, root } = this;
    const isNow = ({ start, end }) => start <= minute && minute < (end ?? Infinity);
    const found = matcher(this.search.value);
    const classOf = (stay) => {
      const states = {
        "under-way": !isNow(stay) && stay.end < yard.last,
        "at-work": stay.works.some(isNow),
        faulty: stay.faults.some((fault) => fault.start <= minute && minute <= fault.end),
        found: found(stay),
      };
      return Object.keys(states).filter((name) => states[name]);
    };
    const here = yard.stays.filter((stay) => stay.enters <= minute && (minute < stay.end || stay.goes.kind === "stays"));
    const state = {
      closed: yard.tracks.filter((track) => track.closures.some(isNow)),
      moves: yard.moves.filter(isNow),
      stays: here.map((stay) => [stay, classOf(stay).join(" ")]),
    };
    for (const drawing of this.drawings) drawing.show(state);
    const counts = { units: new Set(here.flatMap((stay) => stay.units)).size, moves: state.moves.length };
    root.querySelector("output").textContent = timeOf(minute, yard);
    root.querySelector("[data-count]").textContent = say("inTheYard", counts);
    this.slider.setAttribute("aria-valuetext", `${timeOf(minute, yard)}. ${say("inTheYard", counts)}`);
  }

  goTo(minute) {
    this.slider.value = minute;
    remember({ minute: this.minute, q: this.search.value });
    this.show();
  }

  /** To the start of the next move or run, or with -1 of the one before. */
  step(direction) {
    const ahead = this.yard.moves.map((move) => direction * move.start).filter((at) => at > direction * this.minute);
    if (ahead.length) this.goTo(direction * Math.min(...ahead));
  }
}

function listenToPointer({ root, ground, yard }) {
  const tooltip = new Tooltip(root);
  const panel = new Panel(root, yard, () => panel.show(null));
  const subjectAt = (target) => subjects.get(target.closest(".unit, .way"));
  ground.addEventListener("pointermove", (event) => {
    const subject = subjectAt(event.target);
    if (subject) tooltip.show(subject, () => describe(subject, yard), event);
    else tooltip.hide();
  });
  ground.addEventListener("pointerleave", () => tooltip.hide());
  ground.addEventListener("click", ({ target, clientX }) => {
    tooltip.hide();
    panel.show(subjectAt(target), clientX > innerWidth / 2);
  });
}

async function openSchematic() {
  const root = document.querySelector(".yard");
  await fontLoaded();
  const schematic = new Schematic(root, buildYard(readJson("chart-data")));
  for (const input of [schematic.slider, schematic.search]) {
    input.addEventListener("input", () => schematic.goTo(schematic.minute));
  }
  for (const control of root.querySelectorAll("[data-step]")) {
    control.addEventListener("click", () => schematic.step(Number(control.dataset.step)));
  }
  const now = root.querySelector("[data-now]");
  now.hidden = schematic.present() === null;
  now.addEventListener("click", () => schematic.goTo(schematic.present()));
  addEventListener("resize", () => schematic.layOut());
  listenToPointer(schematic);
  root.dataset.ready = "";
}

openSchematic();
