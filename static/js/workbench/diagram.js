// The time-distance diagram: time across, stations down, a line for each train and a bracket for each connection.
import { recall, remember } from "./address.js";
import { describe, spoken } from "./describe.js";
import { element, fontLoaded, number, readJson, shape, textWidth } from "./dom.js";
import { Frame } from "./frame.js";
import { NumberPlacer, endsOf, stationHeights } from "./line_layout.js";
import { Tooltip } from "./tooltip.js";

const BRACKET_LEVELS = 7;

class Diagram {
  constructor(root, data) {
    Object.assign(this, { root, data, depots: new Set(data.depots), drawn: new Map(), selected: null });
    const names = Math.max(...data.stations.map(([name]) => textWidth(name, "500 12px")));
    this.frame = new Frame(root, data, Math.ceil(Math.min(names, 200)) + 76, (afresh) => afresh && this.draw());
    this.frame.contentHeight = Infinity;
    this.frame.fitHeight();
    Object.assign(this, stationHeights(data.stations, this.frame.height));
    this.others = root.querySelector("[data-others]");
    this.others.checked = recall("others") === "1";
    this.canvas = shape("svg", { class: "runs", height: this.height, "aria-hidden": true });
    this.frame.body.append(...data.stations.map((row) => this.stationRow(...row)), this.canvas);
    this.frame.open(this.height);
  }

  stationRow(name, km) {
    const cell = element("div", "name", element("span", "title", name), element("span", "muted", number(km)));
    const row = element("div", "chart-row", cell, element("div", "lane"));
    row.style.top = `${this.heights.get(name)}px`;
    return row;
  }

  isAlong(run) {
    return this.heights.has(run.from) && this.heights.has(run.to);
  }

  /** The runs along the line, and those that they connect with; on request, all that touch it. */
  shown() {
    const { runs } = this.data;
    const { from, to } = this.frame.drawn;
    const along = runs.filter((run) => this.others.checked || this.isAlong(run));
    const before = runs.filter((run) => run.next.some((index) => this.isAlong(runs[index])));
    const all = new Set([...along, ...along.flatMap((run) => run.next.map((index) => runs[index])), ...before]);
    const until = (run) => Math.max(run.end, ...run.next.map((index) => runs[index].start));
    return [...all].filter((run) => until(run) > from && run.start < to).sort((one, other) => one.start - other.start);
  }

  draw() {
    const runs = this.shown();
    const shown = new Set(runs);
    [this.placer, this.brackets] = [new NumberPlacer(), new Map()];
    this.drawn = new Map(runs.map((run) => [run, this.drawRun(run, shown)]));
    this.canvas.setAttribute("width", this.frame.scale.length);
    this.canvas.replaceChildren(...this.drawn.values());
    this.light(this.selected);
  }

  drawRun(run, shown) {
    const ends = endsOf(run, this.heights, this.frame.scale, this.height / 2);
    const { x1, y1, x2, y2 } = ends;
    const d = `M${x1} ${y1}L${x2} ${y2}`;
    const kind = { empty: "empty-run", uncovered: "uncovered" }[run.kind] ?? (run.units.length > 1 ? "coupled" : "");
    const group = shape(
      "g",
      { "data-run": run.index },
      shape("path", { class: `run ${kind} ${ends.stub ? "stub" : ""}`, d }),
    );
    if (this.depots.has(run.from)) group.append(shape("circle", { class: "depot-sign", cx: x1, cy: y1, r: 3.5 }));
    if (this.depots.has(run.to)) group.append(shape("path", { class: "depot-sign", d: `M${x2} ${y2 - 4}l4 8h-8z` }));
    const following = run.next.map((index) => this.data.runs[index]).filter((next) => shown.has(next));
    group.append(
      ...following.map((next) => this.bracket(run, next, y2 >= y1 ? 1 : -1)),
      shape("path", { class: "reach", d }),
    );
    const transform = run.train && !ends.stub && this.placer.place(ends, textWidth(run.train, "600 10px"));
    if (transform) group.append(shape("text", { transform, dy: -3, "text-anchor": "middle" }, run.train));
    return group;
  }

  /** Connections that overlap in time stand at different heights, on the side away from the arriving train. */
  bracket(run, next, side) {
    const { scale } = this.frame;
    const key = `${side}${run.to}`;
    if (!this.brackets.has(key))
      this.brackets.set(
        key,
        Array.from({ length: BRACKET_LEVELS }, () => []),
      );
    const levels = this.brackets.get(key);
    const free = levels.findIndex((level) => level.every(([start, end]) => end < run.end || start > next.start));
    const level = free < 0 ? run.index % BRACKET_LEVELS : free;
    levels[level].push([run.end, next.start]);
    const y = this.heights.get(run.to);
    return shape("path", {
      class: "connection",
      d: `M${scale.x(run.end)} ${y}v${side * (5 + 3 * level)}H${scale.x(next.start)}V${y}`,
    });
  }

  /** Lights all that the run's units do on the line. */
  light(run) {
    this.canvas.classList.toggle("focused", Boolean(run));
    for (const [other, group] of this.drawn) {
      group.classList.toggle(
        "lit",
        Boolean(run) && (other === run || other.units.some((unit) => run.units.includes(unit))),
      );
      group.classList.toggle("selected", other === run);
    }
  }

  step(by) {
    const runs = this.data.runs
      .filter((run) => this.others.checked || this.isAlong(run))
      .sort((one, other) => one.start - other.start);
    const run = runs[this.selected ? runs.indexOf(this.selected) + by : 0];
    if (!run) return;
    const y = this.heights.get(run.from) ?? this.heights.get(run.to);
    this.selected = run;
    this.frame.reveal(run.start, run.end, y, y);
    this.light(run);
    this.root.querySelector("[data-spoken]").textContent = spoken(subjectOf(run), this.data);
  }

  openOnChart(run) {
    const query = run.train ? { train: run.train, on: run.date } : { unit: run.units[0], at: run.start };
    location.assign(`${this.data.links.chart}?${new URLSearchParams(query)}`);
  }
}

function subjectOf(run) {
  const formation = run.units.map((name) => ({ unit: { name, acts: [] } }));
  return { ...run, formation, unit: formation[0]?.unit };
}

function listen(diagram) {
  const { scroller } = diagram.frame;
  const tooltip = new Tooltip(diagram.root);
  const runAt = (target) => diagram.data.runs[target.closest("[data-run]")?.dataset.run];
  const leave = () => {
    if (tooltip.subject) diagram.light(diagram.selected);
    tooltip.hide();
  };
  scroller.addEventListener("pointermove", (event) => {
    const run = runAt(event.target);
    if (!run) return leave();
    if (run !== tooltip.subject) diagram.light(run);
    tooltip.show(run, () => describe(subjectOf(run), diagram.data), event);
  });
  scroller.addEventListener("pointerleave", leave);
  scroller.addEventListener("click", ({ target }) => runAt(target) && diagram.openOnChart(runAt(target)));
  scroller.addEventListener("keydown", (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by && !event.altKey) {
      event.preventDefault();
      diagram.step(by);
    }
    if (event.key === "Enter" && diagram.selected) diagram.openOnChart(diagram.selected);
    if (event.key === "Escape") diagram.light((diagram.selected = null));
  });
  diagram.others.addEventListener("change", () => {
    remember({ others: diagram.others.checked ? 1 : null });
    diagram.draw();
  });
}

async function openDiagram() {
  await fontLoaded();
  const diagram = new Diagram(document.querySelector(".diagram"), readJson("chart-data"));
  listen(diagram);
  diagram.root.dataset.ready = "";
}

openDiagram();
