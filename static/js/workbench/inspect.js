// Placing an inspection by hand: in a dialog, or by dragging it along its row.
import { answerOf } from "./chooser.js";
import { timeOf } from "./describe.js";
import { button, element, language, placed, say } from "./dom.js";
import { DAY, HOUR, clamp, clock, dayName } from "./scale.js";

const GRAIN = 5; // minutes
const PULL = 14; // pixels within which a drag snaps to a free time
const dialog = document.querySelector("[data-inspection-dialog]");
const { level, day, time } = dialog.querySelector("form").elements;

function setStart(minute) {
  day.value = Math.floor(minute / DAY) * DAY;
  time.value = clock(minute);
}

function typedStart() {
  const digits = time.value.replace(/\D/g, "");
  return Number(day.value) + Number(digits.slice(0, -2)) * HOUR + Number(digits.slice(-2));
}

function listSlots(slots, model) {
  const label = ({ depot, first, last }) => `${depot} · ${timeOf(first, model)} – ${timeOf(last, model)}`;
  const choices = (slots ?? []).map((slot) => button(label(slot), () => setStart(slot.first), ""));
  const none = element("p", "alert warning", say(slots ? "noSlots" : "noAnswer"));
  dialog.querySelector("[data-choices]").replaceChildren(...(choices.length ? choices : [none]));
}

/** Asks when an inspection is to begin: `act` if one is moved, else a new one. Resolves to `{start, level}` or null. */
export async function chooseStart(editor, unit, act, near) {
  const { model } = editor.gantt;
  const days = [];
  for (let at = Math.floor(model.first / DAY) * DAY; at < model.last; at += DAY) days.push(at);
  day.replaceChildren(...days.map((at) => new Option(dayName(model.date, at, language), at)));
  const levels = act ? [act.level] : [1, ...unit.levels.map((each) => each.level)];
  level.replaceChildren(...levels.map((each) => new Option(say(`level${each}`), each)));
  level.hidden = levels.length === 1;
  level.onchange = async () => {
    const slots = await editor.slots(unit, act, level.value);
    const next = slots?.find((slot) => slot.last >= near) ?? slots?.[0];
    listSlots(slots, model);
    setStart(act?.start ?? next?.first ?? Math.max(near, model.now ?? model.start));
  };
  await level.onchange();
  const title = say(act ? "move_inspectionTitle" : "add_inspectionTitle", { unit: unit.name });
  const answer = answerOf(dialog, title);
  time.select();
  return (await answer) ? { start: typedStart(), level: level.value } : null;
}

export class InspectionDrag {
  constructor(gantt, editor, act, down) {
    Object.assign(this, { gantt, editor, act, slots: [], start: act.start });
    const { scale, body, scroller } = gantt.frame;
    this.grasped = down.clientX + scroller.scrollLeft;
    this.ghost = placed("ghost", scale.x(act.start), (act.end - act.start) * scale.perMinute);
    this.ghosts = body.appendChild(element("div", "ghosts", this.ghost));
    this.ghosts.style.top = `${gantt.rowOf(act).top}px`;
    gantt.root.classList.add("dragging");
    editor.slots(act.unit, act).then((slots) => {
      this.slots = slots ?? [];
      const band = ({ first, last, minutes }) =>
        placed("slot", scale.x(first), (last + minutes - first) * scale.perMinute);
      this.ghosts.prepend(...this.slots.map(band));
    });
  }

  moveTo({ clientX }) {
    const { scale, scroller } = this.gantt.frame;
    const wanted = this.act.start + (clientX + scroller.scrollLeft - this.grasped) / scale.perMinute;
    const rounded = Math.round(wanted / GRAIN) * GRAIN;
    const free = this.slots.map(({ first, last }) => clamp(rounded, first, last));
    this.start = free.find((start) => Math.abs(start - rounded) * scale.perMinute <= PULL) ?? rounded;
    this.ghost.style.left = `${scale.x(this.start)}px`;
    this.gantt.hint(say("dropInspection", { time: timeOf(this.start, this.gantt.model) }));
  }

  end(drop) {
    this.gantt.hint("");
    this.gantt.root.classList.remove("dragging");
    if (drop && this.start !== this.act.start) this.editor.moveInspection(this.act, this.start);
    else this.ghosts.remove();
  }
}
