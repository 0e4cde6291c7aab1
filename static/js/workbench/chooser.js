// The dialog in which a unit is chosen from the keyboard: type part of its name, or use the arrows.
import { element } from "./dom.js";
import { clamp } from "./scale.js";

const dialog = document.querySelector("[data-unit-dialog]");
const [search, list] = [dialog.querySelector("input"), dialog.querySelector("select")];

function fill(groups) {
  const wanted = search.value.normalize("NFKC").trim().toLowerCase();
  const optgroups = groups.map(([label, names]) => {
    const found = names.filter((name) => name.toLowerCase().includes(wanted));
    return Object.assign(element("optgroup", "", ...found.map((name) => new Option(name, name))), { label });
  });
  list.replaceChildren(...optgroups);
  list.selectedIndex = Math.max(
    [...list.options].findIndex((option) => option.value.toLowerCase() === wanted),
    0,
  );
}

dialog.addEventListener("keydown", (event) => {
  const step = event.target === search && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  const chosen = event.key === "Enter" && !event.isComposing && event.target.matches("input, select");
  if (step) list.selectedIndex = clamp(list.selectedIndex + step, 0, list.length - 1);
  if (chosen && list.value) dialog.close("chosen");
  if (step || chosen) event.preventDefault();
});
list.addEventListener("dblclick", () => dialog.close("chosen"));

/** `groups` holds pairs of a heading and its units' names. Resolves to the name chosen, or to nothing. */
export function chooseUnit(title, groups) {
  dialog.querySelector("h2").textContent = title;
  [dialog.returnValue, search.value] = ["", ""];
  search.oninput = () => fill(groups);
  fill(groups);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "chosen" && list.value), { once: true });
  });
}
