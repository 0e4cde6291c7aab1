// Giving a stay another track, by dragging it or from a list. The edit comes back as a new, validated draft.
import { currentQuery, remember } from "../workbench/address.js";
import { chooseUnit } from "../workbench/chooser.js";
import { button, element, listenAwhile, say } from "../workbench/dom.js";
import { isPlain, isTyping } from "../workbench/keys.js";
import { fetchJson } from "../workbench/panel.js";
import { moment } from "../workbench/scale.js";
import { placeName } from "./describe.js";
import { labelOf } from "./model.js";
import { ROW, inLane, spanning } from "./rows.js";

const THRESHOLD = 5; // pixels before a press becomes a drag
const EDGE = 40; // this near the top or the bottom, the chart scrolls

const canMove = (subject) => subject?.kind === "stay" && !subject.frozen;
const takesHalf = (stay, track) => track.positions > 1 && stay.shortCars !== null && 2 * stay.shortCars <= track.cars;
const isAt = (stay, place) => place.track === stay.track.name && place.position === stay.position;

class Drag {
  constructor(editor, stay) {
    const { chart } = editor;
    Object.assign(this, { editor, chart, stay, over: false, legal: [] });
    this.ghost = spanning("ghost", chart.frame.scale, stay.start, stay.end, labelOf(stay));
    this.ghosts = chart.frame.body.appendChild(element("div", "ghosts", this.ghost));
    chart.hint(say("working"));
    chart.root.classList.add("dragging");
    editor.places(stay).then(({ places, why }) => {
      if (this.over) return;
      this.legal = places;
      chart.showLegal(places);
      chart.hint(why ?? say("legalPlaces", { count: places.length }));
    });
    requestAnimationFrame(() => this.follow());
  }

  /** Runs every frame, since the rows also move under a pointer that rests at an edge. */
  follow() {
    if (this.over) return;
    const { scroller, axis } = this.chart.frame;
    const [top, bottom] = [axis.getBoundingClientRect().bottom, scroller.getBoundingClientRect().bottom];
    const { clientY } = this.pointer;
    scroller.scrollTop += (Math.min(clientY - top - EDGE / 2, 0) + Math.max(clientY - bottom + EDGE, 0)) / 3;
    const place = this.target();
    this.ghosts.hidden = !place;
    if (place) {
      this.ghosts.style.top = `${this.chart.topOf(this.chart.yard.byName.get(place.track))}px`;
      inLane(this.ghost, place.position);
    }
    requestAnimationFrame(() => this.follow());
  }

  target() {
    const { frame, tracks } = this.chart;
    const { clientX, clientY } = this.pointer;
    if (!frame.scroller.contains(document.elementFromPoint(clientX, clientY)?.closest(".track-row"))) return null;
    const y = clientY - frame.body.getBoundingClientRect().top;
    const track = tracks[Math.floor(y / ROW)];
    if (!track) return null;
    const free = this.legal.filter((place) => place.track === track.name && track !== this.stay.track);
    const half = free.length === 1 ? free[0].position : y % ROW < ROW / 2 ? "W" : "E"; // the whole row is green
    const place = { track: track.name, position: takesHalf(this.stay, track) ? half : "" };
    return isAt(this.stay, place) ? null : place;
  }

  end(drop) {
    const place = drop && this.target();
    this.over = true;
    this.chart.hint("");
    this.chart.root.classList.remove("dragging");
    this.chart.showLegal(null);
    if (place) this.editor.send(this.stay, place);
    else this.ghosts.remove();
  }
}

export class Editor {
  constructor(chart, panel) {
    Object.assign(this, { chart, form: document.querySelector("[data-edit-form]") });
    panel.stayActions = (stay) => (canMove(stay) ? [element("div", "actions", this.moveButton(stay))] : []);
    chart.root.classList.add("editing");
    chart.frame.scroller.addEventListener("pointerdown", (down) => this.onPress(down));
    document.addEventListener("keydown", (event) => this.onKey(event));
    for (const form of document.querySelectorAll("form[data-keeps-view]")) {
      form.addEventListener("submit", () => (form.elements.view.value = currentQuery()));
    }
    addEventListener("pageshow", () => chart.root.removeAttribute("aria-busy"));
  }

  moveButton(stay) {
    const made = button(say("otherTrack"), () => this.choose(stay));
    made.append(element("kbd", "", "M"));
    return made;
  }

  onPress(down) {
    const stay = this.chart.subjectAt(down.target);
    if (down.button || !canMove(stay)) return;
    let drag = null;
    const end = (drop) => {
      stop();
      drag?.end(drop);
    };
    const move = (event) => {
      if (!drag && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < THRESHOLD) return;
      drag ??= new Drag(this, stay);
      drag.pointer = event;
      this.chart.frame.scroller.setPointerCapture(event.pointerId);
    };
    const stop = listenAwhile({
      pointermove: move,
      pointerup: () => end(true),
      pointercancel: () => end(false),
      keydown: ({ key }) => key === "Escape" && end(false),
    });
  }

  onKey(event) {
    if (isTyping(event)) return;
    const key = event.key.toLowerCase();
    if (key === "z" && (event.ctrlKey || event.metaKey)) return document.querySelector("[data-undo]")?.click();
    if (key !== "m" || !isPlain(event) || !canMove(this.chart.selected)) return;
    event.preventDefault();
    this.choose(this.chart.selected);
  }

  fields(stay) {
    return { unit: stay.units[0], at: moment(this.chart.yard.date, stay.enters) };
  }

  /** The `places` where the stay would break no rule, and `why` if it cannot be moved at all. */
  places(stay) {
    const unanswered = { places: [], why: say("noAnswer") };
    return fetchJson(this.chart.yard.links.places, this.fields(stay)).catch(() => unanswered);
  }

  async choose(stay) {
    if (this.asking) return;
    this.asking = true;
    const { chart } = this;
    chart.hint(say("working"));
    const { places: legal, why } = await this.places(stay);
    chart.hint(why ?? "");
    this.asking = !why;
    if (why) return;
    const all = chart.yard.tracks
      .flatMap((track) => (takesHalf(stay, track) ? ["W", "E"] : [""]).map((end) => [track.name, end]))
      .map(([track, position]) => ({ track, position }))
      .filter((place) => !isAt(stay, place));
    const nameOf = (place) => placeName(place.track, place.position);
    const names = legal.map(nameOf);
    const chosen = await chooseUnit(say("moveTitle", { units: labelOf(stay) }), [
      [say("legalPlaces", { count: legal.length }), names],
      [say("otherPlaces"), all.map(nameOf).filter((name) => !names.includes(name))],
    ]);
    this.asking = false;
    const place = all.find((each) => nameOf(each) === chosen);
    if (place) this.send(stay, place);
  }

  send(stay, place) {
    const { root } = this.chart;
    if (root.ariaBusy) return;
    root.ariaBusy = "true";
    remember({ unit: stay.units[0], at: stay.enters });
    for (const [name, value] of Object.entries({ ...this.fields(stay), ...place })) {
      this.form.elements.namedItem(name).value = value;
    }
    this.form.requestSubmit();
  }
}
