// The panel that opens on a click: the facts, what can be done, and the answer to "Why?".
import { currentQuery } from "./address.js";
import { describe, spoken, timeOf, titleOf } from "./describe.js";
import { button, element, link, say } from "./dom.js";
import { addressOf } from "./model.js";

export async function fetchJson(address, query) {
  const given = Object.entries(query).filter(([, value]) => value);
  const response = await fetch(`${address}?${new URLSearchParams(given)}`);
  if (!response.ok || response.redirected) throw new Error(say("noAnswer"));
  return response.json();
}

export class Panel {
  constructor(gantt) {
    this.gantt = gantt;
    this.box = gantt.root.querySelector(".chart-panel");
    this.editActions = () => []; // the editor, where there is one, puts its own here
    gantt.addEventListener("select", () => this.show());
  }

  show() {
    const { selected: subject, model, root } = this.gantt;
    this.box.hidden = !subject;
    if (!subject) return;
    const close = button("×", () => this.close(), "small quiet close");
    close.setAttribute("aria-label", say("close"));
    this.answer = element("div", "answer");
    this.answer.setAttribute("aria-live", "polite");
    const actions = element("div", "actions", ...this.editActions(subject), ...this.actions(subject));
    const roster = subject.kind === "unit" ? [this.roster(subject)] : [];
    this.box.replaceChildren(close, ...describe(subject, model), actions, this.answer, ...roster);
    root.querySelector("[data-spoken]").textContent = spoken(subject, model);
    this.keepClearOf(subject);
  }

  keepClearOf(subject) {
    const { scale, from, width } = this.gantt.frame;
    const x = (minute) => (minute - from) * scale.perMinute;
    const covered = subject.kind !== "unit" && x(subject.end) > width - this.box.offsetWidth;
    this.box.classList.toggle("left", covered && x(subject.start) > width - x(subject.end));
  }

  close() {
    this.gantt.select(null);
    this.gantt.frame.scroller.focus({ preventScroll: true });
  }

  actions(subject) {
    const { links } = this.gantt.model;
    const isUnit = subject.kind === "unit";
    const isTrain = Boolean(subject.train) && !subject.old;
    const isEditable = isTrain || isUnit || (subject.kind === "inspection" && !subject.old);
    const view = Object.fromEntries(new URLSearchParams(currentQuery()));
    const trip = { train: subject.train, date: subject.date };
    return [
      (isTrain || subject.mayBeHeld) && links.why && button(say("why"), () => this.explain()),
      subject.kind === "uncovered" && links.remedies && link(say("remedies"), links.remedies, trip),
      ...(links.disruption && (isTrain || isUnit) && !subject.gone ? this.reports(subject) : []),
      isEditable && links.edit && link(say("editByHand"), links.edit, { ...view, ...addressOf(subject) }),
      isUnit && link(say("unitSheet"), links.sheets, { unit: subject.name }),
    ];
  }

  /** Links to the forms for what can go wrong with a train or a unit, already filled in. */
  reports(subject) {
    const { links, date } = this.gantt.model;
    const form = (words, kind, about) => link(say(words), links.disruption, { ...about, kind });
    if (subject.kind === "unit") {
      const about = { unit: subject.name, date };
      const failure = form("reportFailure", "unit_failed", about);
      return [failure, subject.outages.some((outage) => !outage.away) && form("reportBack", "unit_back", about)];
    }
    const about = { train: subject.train, date: subject.date, unit: subject.unit?.name };
    const failure = subject.unit && form("reportFailure", "unit_failed", { unit: about.unit, date });
    if (subject.work === "standby") return [form("releaseStandby", "release_standby", about), failure];
    return [
      form("reportDelay", "delay", about),
      subject.unit && form("reportOnTheWay", "train_failed", about),
      failure,
    ];
  }

  leadTo(act) {
    this.gantt.goTo(act);
    this.gantt.frame.scroller.focus();
  }

  roster(unit) {
    const rows = unit.acts.map((act) => {
      const way = act.kind === "inspection" ? act.from : `${act.from} – ${act.to}`;
      const name = button(titleOf(act), () => this.leadTo(act), "small quiet");
      return element("li", "", element("span", "muted", timeOf(act.start, this.gantt.model)), name, way);
    });
    return element("ol", "list roster", ...rows);
  }

  async explain() {
    const { selected: act, model } = this.gantt;
    const { answer } = this;
    if (!(act?.train || act?.mayBeHeld) || act.old || !model.links.why) return;
    answer.replaceChildren(element("p", "muted", say("working")));
    try {
      const about = act.train ? { train: act.train, date: act.date, unit: act.unit?.name } : { unit: act.name };
      const { sections } = await fetchJson(model.links.why, about);
      const list = (lines) => element("ul", "list", ...lines.map((line) => element("li", "", line)));
      answer.replaceChildren(...sections.flatMap(({ title, lines }) => [element("h2", "", title), list(lines)]));
      this.box.scrollTo({ top: answer.offsetTop - 80 });
    } catch {
      answer.replaceChildren(element("p", "alert error", say("noAnswer")));
    }
  }
}
