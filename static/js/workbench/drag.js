// Dragging a train, or with Shift the rest of a roster, to another unit's row; and the press that starts any drag.
import { element, listenAwhile, placed, say } from "./dom.js";
import { InspectionDrag } from "./inspect.js";

const THRESHOLD = 5; // pixels before a press becomes a drag
const EDGE = 40; // this near the top or the bottom, the chart scrolls

class Drag {
  constructor(gantt, editor, act, action) {
    Object.assign(this, { gantt, editor, act, action, over: false });
    const { scale, body } = gantt.frame;
    const acts = action === "rest" ? act.unit.acts.slice(act.unit.acts.indexOf(act)) : [act];
    const bars = acts.map((each) =>
      placed("ghost", scale.x(each.start), (each.end - each.start) * scale.perMinute, each.train),
    );
    this.ghosts = body.appendChild(element("div", "ghosts", ...bars));
    gantt.hint(say("working"));
    gantt.root.classList.add("dragging");
    this.choices = editor.choices(action, act);
    this.choices.then(({ units }) => {
      if (this.over) return;
      gantt.showLegal(units);
      gantt.hint(units ? say("legalUnits", { count: units.length }) : say("noAnswer"));
    });
    requestAnimationFrame(() => this.follow());
  }

  moveTo(pointer) {
    this.pointer = pointer;
  }

  /** Runs every frame, since the rows also move under a pointer that rests at an edge. */
  follow() {
    if (this.over) return;
    const { scroller, axis } = this.gantt.frame;
    const [top, bottom] = [axis.getBoundingClientRect().bottom, scroller.getBoundingClientRect().bottom];
    const { clientY } = this.pointer;
    scroller.scrollTop += (Math.min(clientY - top - EDGE / 2, 0) + Math.max(clientY - bottom + EDGE, 0)) / 3;
    this.showOver(this.targetRow());
    requestAnimationFrame(() => this.follow());
  }

  showOver(row) {
    this.ghosts.hidden = !row;
    if (row) this.ghosts.style.top = `${row.top}px`;
  }

  targetRow() {
    const { scroller, body } = this.gantt.frame;
    const { clientX, clientY } = this.pointer;
    if (!scroller.contains(document.elementFromPoint(clientX, clientY)?.closest(".chart-row"))) return null;
    const row = this.gantt.rowAt(clientY - body.getBoundingClientRect().top);
    return row?.line && !this.act.formation.some((each) => each.unit === row.line.unit) ? row : null;
  }

  async end(drop) {
    const row = drop && this.targetRow();
    this.over = true;
    this.gantt.hint("");
    this.gantt.root.classList.remove("dragging");
    this.gantt.showLegal(null);
    if (row) this.showOver(row);
    const sent = row && (await this.editor.give(this.action, this.act, row.line.unit.name, this.choices));
    if (!sent) this.ghosts.remove();
  }
}

export function listenToDrags(gantt, editor) {
  const { scroller } = gantt.frame;
  scroller.addEventListener("pointerdown", (down) => {
    const act = gantt.subjectAt(down.target);
    if (down.button || !(editor.canMove(act) || editor.canShift(act))) return;
    let drag = null;
    const end = (drop) => {
      stop();
      drag?.end(drop);
    };
    const move = (event) => {
      if (!drag && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < THRESHOLD) return;
      const action = (down.shiftKey || event.shiftKey) && act.unit ? "rest" : "move";
      drag ??= act.train ? new Drag(gantt, editor, act, action) : new InspectionDrag(gantt, editor, act, down);
      drag.moveTo(event);
      scroller.setPointerCapture(event.pointerId);
    };
    const stop = listenAwhile({
      pointermove: move,
      pointerup: () => end(true),
      pointercancel: () => end(false),
      keydown: ({ key }) => key === "Escape" && end(false),
    });
  });
}
