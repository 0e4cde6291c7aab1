// Moving about the chart from the keyboard. The chart is one tab stop; the arrows move the selection inside it.
const middle = (act) => (act.start + act.end) / 2;

function closest(acts, minute) {
  return acts.reduce(
    (best, act) => (Math.abs(middle(act) - minute) < Math.abs(middle(best) - minute) ? act : best),
    acts[0],
  );
}

/** From left to right: the unit's name, then its activities. */
const stops = (row) => [...(row.line && row.first && row.kind !== "old" ? [row.line.unit] : []), ...row.acts];

function neighbour(gantt, key) {
  const { selected, frame } = gantt;
  const rows = gantt.rows.filter((row) => stops(row).length);
  const inRow =
    selected &&
    (rows.includes(gantt.cursorRow) && stops(gantt.cursorRow).includes(selected)
      ? gantt.cursorRow
      : gantt.rowOf(selected));
  if (!inRow) {
    const row = rows.find((each) => each.top >= frame.scroller.scrollTop);
    return [row, row && stops(row)[0]];
  }
  const along = stops(inRow);
  const index = along.indexOf(selected);
  const sideways = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: along.length - 1 }[key];
  if (sideways !== undefined) return [inRow, along[sideways]];
  const steps = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 }[key];
  const row = rows[Math.min(Math.max(rows.indexOf(inRow) + steps, 0), rows.length - 1)];
  return [row, (selected.kind !== "unit" && closest(row.acts, middle(selected))) || stops(row)[0]];
}

const MOVES = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "Home", "End", "PageUp", "PageDown"];

export const isPlain = (event) => !event.ctrlKey && !event.metaKey && !event.altKey;
export const isTyping = (event) => Boolean(event.target.closest?.("input, select, textarea, dialog"));

export function listenToKeys(gantt, panel) {
  gantt.frame.scroller.addEventListener("keydown", (event) => {
    if (!isPlain(event)) return;
    if (MOVES.includes(event.key)) {
      event.preventDefault();
      const [row, subject] = neighbour(gantt, event.key);
      if (!subject) return;
      gantt.cursorRow = row; // by duty, a unit has several rows
      gantt.frame.reveal(subject.start ?? null, subject.end, row.top, row.top + row.height);
      gantt.select(subject);
    } else if (event.key === "Enter") {
      event.preventDefault();
      panel.box.querySelector(".actions > *")?.focus();
    } else if (event.key.toLowerCase() === "w") {
      panel.explain();
    }
  });
  gantt.root.addEventListener("keydown", (event) => {
    if (isTyping(event) || !isPlain(event)) return;
    if (event.key === "Escape" && gantt.selected) panel.close();
    if (event.key === "/") {
      event.preventDefault();
      gantt.controls.q.focus();
    }
  });
}
