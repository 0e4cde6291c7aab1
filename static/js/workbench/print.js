// Lays the Gantt chart out on A3 or A4 pages: a day across, as many rows as fit, and the axis on every page.
import { recall } from "./address.js";
import { drawAxis, drawGrid } from "./axis.js";
import { fontLoaded, language, lastOf, readJson } from "./dom.js";
import { drawRow, namesWidth } from "./draw.js";
import { buildModel } from "./model.js";
import { HEIGHT as ROWS, buildRows, isHeading, searchFor } from "./rows.js";
import { DAY, HOUR, TimeScale, dayName } from "./scale.js";

// In pixels. The width is as in paper.css. The height is what the margins, heading, axis and legend leave for rows.
const PAPERS = { a3: { width: 1500, height: 930 }, a4: { width: 1040, height: 570 } };
const { width: WIDTH, height: HEIGHT } = PAPERS[document.querySelector("[name=size]").value];
const TIMED_ROW = 50; // a line more above the bars and one more under them

function pagesOf(rows) {
  const pages = [];
  let used = Infinity;
  for (const row of rows) {
    const needed = isHeading(row) ? row.height + ROWS.group + TIMED_ROW : row.height; // a heading is never a page's last row
    if (used + needed > HEIGHT) {
      pages.push(isHeading(row) ? [] : [{ ...row.group, top: 0 }]);
      used = isHeading(row) ? 0 : row.group.height;
    }
    lastOf(pages).push({ ...row, top: used, timed: true });
    used += row.height;
  }
  return pages;
}

/** The whole hours of the day in which anything happens. */
function hoursOf(rows, model, day) {
  const start = model.start + day * DAY;
  const end = day === model.nights.length - 1 ? model.last : start + DAY;
  let [from, to] = [end, start];
  for (const act of rows.flatMap((row) => row.acts)) {
    if (act.end > start && act.start < end) [from, to] = [Math.min(from, act.start), Math.max(to, act.end)];
  }
  if (from >= to) return [start, end];
  return [Math.max(start, Math.floor((from - 30) / HOUR) * HOUR), Math.min(end, Math.ceil((to + 30) / HOUR) * HOUR)];
}

/** Without the duties of other days, and the headings that this leaves empty. */
function rowsWithin(rows, [from, to]) {
  const kept = rows.filter((row) => !row.line?.duty || row.acts.some((act) => act.end > from && act.start < to));
  for (const group of rows.filter((row) => row.kind === "group" && row.ofDuties)) {
    group.count = kept.filter((row) => row.group === group && row.first && row.kind !== "old").length;
  }
  return kept.filter((row) => row.kind !== "group" || row.count);
}

function drawPage(rows, model, [from, to], names, search) {
  const paper = document.getElementById("paper").content.firstElementChild.cloneNode(true);
  const scale = new TimeScale(from, to, to - from, WIDTH - names);
  const body = paper.querySelector(".frame-body");
  paper.style.setProperty("--names", `${names}px`);
  paper.style.setProperty("--length", `${scale.length}px`);
  paper.classList.toggle("by-duty", recall("by") === "duty");
  paper.querySelector(".axis-scale").append(...drawAxis(scale, model, from, to));
  paper.querySelector(".frame-grid").append(...drawGrid(scale, model, from, to));
  body.append(...rows.map((row) => drawRow(row, scale, { from, to }, search)));
  body.style.height = `${lastOf(rows).top + lastOf(rows).height}px`;
  return paper;
}

async function layOut() {
  const model = buildModel(readJson("chart-data"));
  await fontLoaded();
  const search = searchFor("", model);
  const view = { depot: recall("depot"), type: recall("type"), by: recall("by") };
  const { rows } = buildRows(model, view, search, { ...ROWS, line: TIMED_ROW });
  const everyDay = [...model.nights.keys()];
  const days = recall("day") === "all" ? everyDay : [everyDay.find((day) => String(day) === recall("day")) ?? 0];
  const papers = days.flatMap((day) => {
    const hours = hoursOf(rows, model, day);
    return pagesOf(rowsWithin(rows, hours)).map((page) => {
      const paper = drawPage(page, model, hours, namesWidth(model), search);
      paper.querySelector("[data-day]").textContent = dayName(model.date, day * DAY, language, "full");
      const state = document.getElementById("states").content.children[day];
      paper.querySelector("[data-state]")?.replaceWith(state.cloneNode(true));
      return paper;
    });
  });
  papers.forEach(
    (paper, index) => (paper.querySelector("[data-page]").textContent = `${index + 1} / ${papers.length}`),
  );
  const holder = document.querySelector("[data-papers]");
  holder.append(...papers);
  holder.dataset.ready = "";
}

layOut();
