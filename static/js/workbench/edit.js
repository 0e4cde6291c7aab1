// Editing by hand. Every edit is sent as a form and comes back as a new, validated draft with the same view.
import { currentQuery, remember } from "./address.js";
import { chooseAction, chooseUnit } from "./chooser.js";
import { button, element, say } from "./dom.js";
import { listenToDrags } from "./drag.js";
import { chooseStart } from "./inspect.js";
import { isPlain, isTyping } from "./keys.js";
import { fetchJson } from "./panel.js";
import { moment } from "./scale.js";

// A plan of several days has a train of one number on each.
const dated = ({ train, date }) => (date ? `${train} (${date})` : train);

const FIELDS = ["action", "unit", "train", "date", "to", "start", "new_start", "level"];

export class Editor {
  constructor(gantt, panel) {
    this.gantt = gantt;
    this.form = document.querySelector("[data-edit-form]");
    panel.editActions = (subject) =>
      this.commands(subject).map(({ label, key, run }) => {
        const made = button(say(label), run);
        made.append(element("kbd", "", key[0].toUpperCase() + key.slice(1)));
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

  canShift(subject) {
    return subject?.kind === "inspection" && !subject.frozen && !subject.old;
  }

  commands(subject) {
    const command = (label, key, run) => ({ label, key, run });
    if (!subject || subject.old || subject.gone) return [];
    const inspect = command("addInspection", "i", () => this.addInspection(subject));
    if (subject.kind === "unit") return [command("swap", "s", () => this.choose("swap", subject)), inspect];
    if (this.canShift(subject)) {
      return [
        command("move", "m", () => this.shiftInspection(subject)),
        command("remove", "delete", () => this.send("remove_inspection", subject)),
      ];
    }
    if (!this.canMove(subject)) return subject.unit ? [inspect] : [];
    const move = command("move", "m", () => this.choose("move", subject));
    if (!subject.unit) return [move];
    const pin = subject.pinned ? "unpin" : "pin";
    return [
      move,
      command("rest", "r", () => this.choose("rest", subject)),
      command("swapFromHere", "s", () => this.choose("swap", subject)),
      command(pin, "p", () => this.send(pin, subject)),
      inspect,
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
    if (subject.kind === "inspection") return { action, unit: subject.unit.name, start: this.moment(subject.start) };
    return { action, unit: subject.unit?.name, train: subject.train, date: subject.date };
  }

  moment(minute) {
    return moment(this.gantt.model.date, minute);
  }

  /** The `units` that can take it without a new fault, alone or with its `returns`; null if the server cannot say. */
  async choices(action, subject) {
    const ask = (how) => fetchJson(this.gantt.model.links.legal, this.fields(how, subject));
    try {
      const { units: alone, returns } = await ask(action);
      if (action !== "move" || !returns.length) return { units: alone };
      const { units: withReturn } = await ask("with_return");
      return { units: [...new Set([...withReturn, ...alone])], alone, withReturn, returns };
    } catch {
      return { units: null };
    }
  }

  /** When the inspection `act`, or else a new one, may begin; null if the server cannot say. */
  slots(unit, act, level) {
    const query = { unit: unit.name, start: act && this.moment(act.start), level };
    return fetchJson(this.gantt.model.links.slots, query).then(
      ({ slots }) => slots,
      () => null,
    );
  }

  send(action, subject, more = {}) {
    const { root } = this.gantt;
    if (root.ariaBusy) return;
    root.ariaBusy = "true";
    if (more.to && subject.train) remember({ unit: more.to, train: subject.train, on: subject.date, at: null });
    const values = { ...this.fields(action, subject), ...more };
    for (const name of FIELDS) this.form.elements.namedItem(name).value = values[name] ?? "";
    this.form.requestSubmit();
  }

  /** Sends the edit, after offering to take the train's return along. Says whether it was sent. */
  async give(action, subject, to, choices) {
    const { returns, alone, withReturn } = await choices;
    let chosen = action;
    if (returns) {
      const names = { train: dated(subject), unit: to, returns: returns.join(", ") };
      chosen = await chooseAction(say("returnTitle", names), [
        { action: "with_return", label: say("withReturn", names), legal: withReturn.includes(to) },
        { action: "move", label: say("alone", names), legal: alone.includes(to) },
      ]);
    }
    if (chosen) this.send(chosen, subject, { to });
    return Boolean(chosen);
  }

  async addInspection(subject) {
    const unit = subject.unit ?? subject;
    const chosen = await this.oneAtATime(() => chooseStart(this, unit, null, subject.end ?? this.gantt.model.start));
    if (!chosen) return;
    remember({ unit: unit.name, train: null, on: null, at: chosen.start });
    this.send("add_inspection", unit, { start: this.moment(chosen.start), level: chosen.level });
  }

  async shiftInspection(act) {
    const chosen = await this.oneAtATime(() => chooseStart(this, act.unit, act, act.start));
    if (chosen && chosen.start !== act.start) this.moveInspection(act, chosen.start);
  }

  moveInspection(act, start) {
    remember({ unit: act.unit.name, train: null, on: null, at: start });
    this.send("move_inspection", act, { new_start: this.moment(start) });
  }

  /** A key pressed twice while the server thinks must not open two dialogs. */
  async oneAtATime(ask) {
    if (this.asking) return null;
    this.asking = true;
    try {
      return await ask();
    } finally {
      this.asking = false;
    }
  }

  choose(action, subject) {
    return this.oneAtATime(() => this.chooseUnit(action, subject));
  }

  async chooseUnit(action, subject) {
    const { gantt } = this;
    gantt.hint(say("working"));
    const choices = await this.choices(action, subject);
    const legal = choices.units;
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
    const to = await chooseUnit(say(`${action}Title`, { train: dated(subject), unit: own?.name }), groups);
    gantt.showLegal(null);
    if (to) await this.give(action, subject, to, choices);
  }
}
