// Editing by hand. Every edit is sent as a form and comes back as a new, validated draft with the same view.
import { currentQuery, remember } from "./address.js";
import { chooseUnit } from "./chooser.js";
import { button, element, say } from "./dom.js";
import { listenToDrags } from "./drag.js";
import { isPlain, isTyping } from "./keys.js";
import { fetchJson } from "./panel.js";

export class Editor {
  constructor(gantt, panel) {
    this.gantt = gantt;
    this.form = document.querySelector("[data-edit-form]");
    panel.editActions = (subject) =>
      this.commands(subject).map(({ label, key, run }) => {
        const made = button(say(label), run);
        made.append(element("kbd", "", key.toUpperCase()));
        return made;
      });
    gantt.root.classList.add("editing");
    listenToDrags(gantt, this);
    document.addEventListener("keydown", (event) => this.onKey(event));
    for (const form of document.querySelectorAll("form[data-keeps-view]")) {
      form.addEventListener("submit", () => (form.elements.view.value = currentQuery()));
    }
    addEventListener("pageshow", () => gantt.root.removeAttribute("aria-busy"));
  }

  canMove(subject) {
    return Boolean(subject?.train) && !subject.frozen && !subject.old;
  }

  commands(subject) {
    const command = (label, key, run) => ({ label, key, run });
    if (subject?.kind === "unit") return [command("swap", "s", () => this.choose("swap", subject))];
    if (!this.canMove(subject)) return [];
    const move = command("move", "m", () => this.choose("move", subject));
    if (!subject.unit) return [move];
    const pin = subject.pinned ? "unpin" : "pin";
    return [
      move,
      command("rest", "r", () => this.choose("rest", subject)),
      command("swapFromHere", "s", () => this.choose("swap", subject)),
      command(pin, "p", () => this.send(pin, subject)),
    ];
  }

  onKey(event) {
    if (isTyping(event)) return;
    const key = event.key.toLowerCase();
    if (key === "z" && (event.ctrlKey || event.metaKey)) return document.querySelector("[data-undo]")?.click();
    if (!isPlain(event) || !this.gantt.root.contains(event.target)) return;
    const command = this.commands(this.gantt.selected).find((each) => each.key === key);
    if (!command) return;
    event.preventDefault();
    command.run();
  }

  fields(action, subject) {
    if (subject.kind === "unit") return { action, unit: subject.name };
    return { action, unit: subject.unit?.name, train: subject.train, date: subject.date };
  }

  /** The units that can take it without a new fault; null if the server cannot say. */
  legalUnits(action, subject) {
    const asked = fetchJson(this.gantt.model.links.legal, this.fields(action, subject));
    return asked.then(({ units }) => units).catch(() => null);
  }

  send(action, subject, to = "") {
    const { root } = this.gantt;
    if (root.ariaBusy) return;
    root.ariaBusy = "true";
    if (to && subject.train) remember({ unit: to, train: subject.train, on: subject.date, at: null });
    const values = { train: "", date: "", ...this.fields(action, subject), to };
    for (const [name, value] of Object.entries(values)) this.form.elements.namedItem(name).value = value ?? "";
    this.form.requestSubmit();
  }

  async choose(action, subject) {
    const { gantt } = this;
    if (this.choosing) return;
    this.choosing = true;
    gantt.hint(say("working"));
    const legal = await this.legalUnits(action, subject);
    const own = subject.kind === "unit" ? subject : subject.unit;
    const aboard = new Set([own, ...(subject.formation ?? []).map((act) => act.unit)]);
    const known = new Set(legal);
    const others = gantt.model.units
      .filter((unit) => !aboard.has(unit) && !known.has(unit.name))
      .map((unit) => unit.name);
    const groups = legal
      ? [
          [say("legalUnits", { count: legal.length }), legal],
          [say("otherUnits"), others],
        ]
      : [[say("unit"), others]];
    gantt.hint("");
    gantt.showLegal(legal);
    const to = await chooseUnit(say(`${action}Title`, { train: subject.train, unit: own?.name }), groups);
    this.choosing = false;
    gantt.showLegal(null);
    if (to) this.send(action, subject, to);
  }
}
