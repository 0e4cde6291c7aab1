// Puts the Gantt chart together on a page.
import { currentQuery, recall, recallNumber } from "./address.js";
import { describe } from "./describe.js";
import { fontLoaded, readJson } from "./dom.js";
import { Gantt } from "./gantt.js";
import { listenToKeys } from "./keys.js";
import { buildModel, findSubject, nextOf } from "./model.js";
import { Panel } from "./panel.js";
import { Tooltip } from "./tooltip.js";

function listenToPointer(gantt) {
  const { scroller } = gantt.frame;
  const tooltip = new Tooltip(gantt.root);
  const leave = () => {
    tooltip.hide();
    gantt.hover(null);
  };
  scroller.addEventListener("pointermove", (event) => {
    const subject = event.buttons ? null : gantt.subjectAt(event.target);
    if (!subject) return leave();
    gantt.hover(subject);
    if (subject === gantt.selected) tooltip.hide();
    else tooltip.show(subject, () => describe(subject, gantt.model), event);
  });
  for (const name of ["pointerleave", "scroll", "keydown"]) scroller.addEventListener(name, leave, { passive: true });
  scroller.addEventListener("click", ({ target }) => {
    if (target === scroller) return; // the end of a drag
    const subject = gantt.subjectAt(target);
    tooltip.hide();
    const isOfUnit = ["stand", "package"].includes(subject?.kind);
    gantt.select(subject?.kind === "faults" ? subject.faults[0].subject : isOfUnit ? subject.unit : subject);
  });
}

function listenToFilters(gantt) {
  const form = gantt.root.querySelector("[data-filters]");
  form.addEventListener("input", (event) => event.isComposing || gantt.refilter());
  form.addEventListener("compositionend", () => gantt.refilter());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const { rows, search, frame } = gantt;
    const matches = rows.flatMap((row) => row.acts).filter(search.act);
    const found = nextOf(matches, gantt.model.clock) ?? rows.find((row) => row.line)?.line.unit;
    if (found) gantt.goTo(found);
    frame.scroller.focus({ preventScroll: true });
  });
}

/** The lists above the chart lead to the place of each fault and uncovered train. */
function listenToLists(gantt) {
  const { model, frame } = gantt;
  document.addEventListener("click", ({ target }) => {
    const { showFault, showUncovered } = target.closest("[data-show-fault], [data-show-uncovered]")?.dataset ?? {};
    const fault = model.faults[showFault];
    const subject = fault?.subject ?? model.uncovered[showUncovered];
    if (!fault && !subject) return;
    if (subject) gantt.goTo(subject);
    else frame.reveal(fault.minute, fault.minute, 0, 0);
    frame.scroller.focus();
  });
  for (const list of document.querySelectorAll(".findings details"))
    list.addEventListener("toggle", () => frame.refit());
  for (const tab of document.querySelectorAll("a[data-keeps-view]")) {
    tab.addEventListener("click", () => (tab.search = currentQuery()));
  }
}

async function openChart() {
  const model = buildModel(readJson("chart-data"));
  await fontLoaded();
  const gantt = new Gantt(document.querySelector(".gantt"), model);
  const panel = new Panel(gantt);
  listenToPointer(gantt);
  listenToFilters(gantt);
  listenToLists(gantt);
  listenToKeys(gantt, panel);
  if (model.links.legal) new (await import("./edit.js")).Editor(gantt, panel);

  const subject = findSubject(model, {
    unit: recall("unit"),
    train: recall("train"),
    on: recall("on"),
    at: recallNumber("at"),
  });
  if (subject) {
    gantt.goTo(subject);
    gantt.frame.scroller.focus({ preventScroll: true });
  }
  performance.mark("chart-usable");
  await gantt.drawTheRest();
  gantt.root.dataset.ready = "";
}

openChart();
