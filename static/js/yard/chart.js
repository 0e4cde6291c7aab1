// Puts the chart of tracks together on a page.
import { recall, recallNumber } from "../workbench/address.js";
import { fontLoaded, readJson } from "../workbench/dom.js";
import { Tooltip } from "../workbench/tooltip.js";
import { describe } from "./describe.js";
import { listenToKeys } from "./keys.js";
import { buildYard } from "./model.js";
import { Panel } from "./panel.js";
import { TrackChart } from "./tracks.js";

function listenToPointer(chart) {
  const { scroller } = chart.frame;
  const tooltip = new Tooltip(chart.root);
  const leave = () => {
    tooltip.hide();
    chart.hover(null);
  };
  scroller.addEventListener("pointermove", (event) => {
    const subject = event.buttons ? null : chart.subjectAt(event.target);
    if (!subject || subject === chart.selected) return leave();
    chart.hover(subject);
    tooltip.show(subject, () => describe(subject, chart.yard), event);
  });
  for (const name of ["pointerleave", "scroll", "keydown"]) scroller.addEventListener(name, leave, { passive: true });
  scroller.addEventListener("click", ({ target }) => {
    if (target === scroller) return; // the end of a drag
    leave();
    chart.select(chart.subjectAt(target));
  });
}

function listenToFilters(chart) {
  const form = chart.root.querySelector("[data-filters]");
  form.addEventListener("input", (event) => event.isComposing || chart.refilter());
  form.addEventListener("compositionend", () => chart.refilter());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const matches = chart.matches();
    if (matches.length) chart.goTo(matches[(matches.indexOf(chart.selected) + 1) % matches.length]);
  });
}

/** The list above the chart leads to the place of each conflict. */
function listenToFaults(chart) {
  const { yard, frame } = chart;
  document.addEventListener("click", ({ target }) => {
    const fault = yard.faults[target.closest("[data-show-fault]")?.dataset.showFault];
    const subject = fault && (yard.stays.find((stay) => stay.faults.includes(fault)) ?? yard.byName.get(fault.track));
    if (!subject) return;
    chart.goTo(subject);
    frame.reveal(fault.start, fault.start, frame.scroller.scrollTop + 40, 0);
  });
  for (const list of document.querySelectorAll(".findings details")) {
    list.addEventListener("toggle", () => frame.refit());
  }
}

/** Whether the panel goes to the left, clear of a stay that lies on the right. */
function panelGoesLeft({ selected, frame }) {
  return (selected?.start + selected?.end) / 2 > frame.from + frame.scale.span * 0.6;
}

async function openChart() {
  const yard = buildYard(readJson("chart-data"));
  await fontLoaded();
  const chart = new TrackChart(document.querySelector(".yard"), yard);
  const panel = new Panel(chart.root, yard, () => {
    chart.select(null);
    chart.frame.scroller.focus({ preventScroll: true });
  });
  panel.goTo = (stay) => chart.goTo(stay);
  chart.addEventListener("select", () => panel.show(chart.selected, panelGoesLeft(chart)));
  listenToPointer(chart);
  listenToFilters(chart);
  listenToFaults(chart);
  listenToKeys(chart, panel);
  if (yard.links.places) new (await import("./edit.js")).Editor(chart, panel);

  const [unit, at] = [recall("unit"), recallNumber("at")];
  const stay = yard.stays.find((each) => each.units.includes(unit) && (at === null || each.enters === at));
  if (stay) chart.goTo(stay);
  chart.root.dataset.ready = "";
}

openChart();
