// The Gantt chart: keeps the rows near the window in the page, and knows what is selected and what is lit.
import { recall, remember } from "./address.js";
import { number, say } from "./dom.js";
import { drawRow, namesWidth, subjects } from "./draw.js";
import { Frame } from "./frame.js";
import { addressOf } from "./model.js";
import { buildRows, searchFor } from "./rows.js";

const DRAWN_WHOLE = 1500; // up to this many bars all are in the page, where the browser's own search finds them
const SPARE = 300; // pixels of rows drawn above and below the window
const FILTERS = ["q", "depot", "type", "only", "by"];

export class Gantt extends EventTarget {
  constructor(root, model) {
    super();
    Object.assign(this, { root, model, drawn: new Map(), selected: null, hovered: null, legal: null });
    this.whole = model.units.reduce((bars, unit) => bars + unit.acts.length + 1, model.uncovered.length) <= DRAWN_WHOLE;
    this.spare = SPARE;
    this.controls = root.querySelector("[data-filters]").elements;
    this.corner = root.querySelector("[data-group]");
    this.frame = new Frame(root, model, namesWidth(model), (afresh) => this.draw(afresh));
    for (const name of FILTERS) this.setControl(name, recall(name));
    this.arrange();
    this.frame.open(this.height);
  }

  /** Adds the rows beyond the window a few at a time, so that the first ones can be used meanwhile. */
  async drawTheRest() {
    while (this.whole && this.spare < Infinity) {
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 20)));
      this.spare = this.spare > this.height ? Infinity : this.spare + 2 * SPARE;
      this.band = null;
      this.draw(false);
    }
  }

  setControl(name, value) {
    const control = this.controls[name];
    control.value = value;
    if (control.selectedIndex === -1) control.value = "";
  }

  arrange() {
    this.view = Object.fromEntries(FILTERS.map((name) => [name, this.controls[name].value]));
    this.search = searchFor(this.view.q, this.model);
    const { rows, height, lines } = buildRows(this.model, this.view, this.search);
    Object.assign(this, { rows, height });
    this.root.classList.toggle("by-duty", this.view.by === "duty");
    this.root.querySelector("[data-nothing]").hidden = rows.length > 0;
    const count = say(this.view.by === "duty" ? "dutyCount" : "unitCount", { count: number(lines) });
    this.root.querySelector("[data-count]").textContent = count;
  }

  /** Takes up a change of the search or the filters. */
  refilter() {
    this.arrange();
    remember(this.view);
    this.frame.body.style.height = `${this.height}px`;
    this.frame.scroller.scrollTop = 0;
    this.clear();
    this.frame.update();
    const found = this.search.active && this.rows.flatMap((row) => row.acts).filter(this.search.act);
    const { from, scale } = this.frame;
    if (found?.length && !found.some((act) => act.end > from && act.start < from + scale.span)) this.reveal(found[0]);
  }

  clear() {
    for (const made of this.drawn.values()) made.remove();
    this.drawn.clear();
    this.band = null;
  }

  draw(afresh) {
    const { scale, scroller, height } = this.frame;
    const top = scroller.scrollTop;
    if (afresh && (!this.whole || scale !== this.drawnScale)) this.clear();
    this.drawnScale = scale;
    if (!this.band || top - SPARE / 2 < this.band.top || top + height + SPARE / 2 > this.band.bottom) {
      this.drawBand({ top: top - this.spare, bottom: top + height + this.spare });
    }
    const group = (top && this.rowAt(top)?.group.title) || "";
    if (this.corner.textContent !== group) this.corner.textContent = group;
  }

  /** Brings the page's rows into line with a band of pixels. */
  drawBand(band) {
    const { scale, body } = this.frame;
    const near = (row) => row.top + row.height > band.top && row.top < band.bottom;
    for (const [row, made] of this.drawn) {
      if (near(row)) continue;
      made.remove();
      this.drawn.delete(row);
    }
    const minutes = this.whole ? { from: -Infinity, to: Infinity } : this.frame.drawn;
    const fresh = this.rows.filter((row) => near(row) && !this.drawn.has(row));
    for (const row of fresh) this.drawn.set(row, body.appendChild(drawRow(row, scale, minutes, this.search)));
    this.band = band;
    this.light(fresh);
  }

  rowAt(y) {
    return this.rows.find((row) => y >= row.top && y < row.top + row.height);
  }

  rowOf(subject) {
    if (subject.kind === "unit") return this.rows.find((row) => row.line?.units.includes(subject));
    return (
      this.rows.find((row) => row.acts.includes(subject)) ??
      this.rows.find((row) => row.acts.some((act) => subject.formation?.includes(act)))
    );
  }

  subjectAt(target) {
    return subjects.get(target.closest?.(".bar, .name, .fault-mark, .stand, .package-stay")) ?? null;
  }

  /** Marks the selection, the moves shared with a coupled partner, and the places where a train may go. */
  light(rows = this.drawn.keys()) {
    const focus = [this.selected, this.hovered].filter(Boolean);
    const shared = (unit) => unit.acts.filter((act) => act.formation.length > 1);
    const acts = focus.flatMap((subject) => (subject.kind === "unit" ? shared(subject) : [subject]));
    const lit = new Set(acts.flatMap((act) => act.formation ?? []));
    const units = new Set([...focus, ...[...lit].map((act) => act.unit)]);
    for (const row of rows) {
      const made = this.drawn.get(row);
      const unit = row.kind === "old" ? null : row.line?.unit;
      made.classList.toggle("lit", Boolean(unit) && units.has(unit));
      made.classList.toggle("selected", Boolean(unit) && unit === this.selected);
      made.classList.toggle("legal", Boolean(unit && this.legal?.has(unit.name)));
      for (const bar of made.querySelectorAll(".bar")) {
        bar.classList.toggle("lit", lit.has(subjects.get(bar)));
        bar.classList.toggle("selected", subjects.get(bar) === this.selected);
      }
    }
  }

  hover(subject) {
    if (subject === this.hovered) return;
    this.hovered = subject;
    this.light();
  }

  hint(text) {
    this.root.querySelector("[data-hint]").textContent = text;
  }

  showLegal(names) {
    this.legal = names && new Set(names);
    this.light();
  }

  select(subject) {
    this.selected = subject ?? null;
    remember(addressOf(subject));
    this.light();
    this.dispatchEvent(new Event("select"));
  }

  /** Brings the subject into the window, lifting the filters if they hide it. */
  reveal(subject) {
    if (!this.rowOf(subject)) {
      for (const name of FILTERS) this.setControl(name, "");
      this.refilter();
    }
    const row = this.rowOf(subject);
    if (row) this.frame.reveal(subject.start ?? null, subject.end, row.top, row.top + row.height);
  }

  goTo(subject) {
    this.reveal(subject);
    this.select(subject);
  }
}
