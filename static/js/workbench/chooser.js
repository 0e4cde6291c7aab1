// The dialogs of a train's move: a unit is chosen by typing part of its name or with the arrows, and then its return.
import { element, say } from "./dom.js";
import { fitting } from "./names.js";
import { clamp } from "./scale.js";

const dialog = document.querySelector("[data-unit-dialog]");
const [search, list] = [dialog.querySelector("input"), dialog.querySelector("select")];

function fill(groups) {
  const wanted = search.value.normalize("NFKC").trim().toLowerCase();
  const meant = fitting(
    search.value,
    groups.flatMap(([, names]) => names),
  );
  const optgroups = groups.map(([label, names]) => {
    const found = names.filter((name) => meant.includes(name) || name.toLowerCase().includes(wanted));
    return Object.assign(element("optgroup", "", ...found.map((name) => new Option(name, name))), { label });
  });
  list.replaceChildren(...optgroups);
  list.selectedIndex = Math.max(
    [...list.options].findIndex((option) => meant.includes(option.value)),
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

/** Opens a dialog. Resolves to the value of the button that closed it, which is blank if it was given up. */
export function answerOf(box, title) {
  box.querySelector("h2").textContent = title;
  box.returnValue = "";
  box.showModal();
  return new Promise((resolve) => box.addEventListener("close", () => resolve(box.returnValue), { once: true }));
}

/** `groups` holds pairs of a heading and its units' names. Resolves to the name chosen, or to nothing. */
export async function chooseUnit(title, groups) {
  search.value = "";
  search.oninput = () => fill(groups);
  fill(groups);
  return (await answerOf(dialog, title)) && list.value;
}

/** Of `choices`, each `{action, label, legal}`, the first that is legal is the one that Enter takes. */
export function chooseAction(title, choices) {
  const box = document.querySelector("[data-return-dialog]");
  const best = choices.find((choice) => choice.legal) ?? choices[0];
  const buttons = choices.map((choice) => {
    const verdict = element("small", "", say(choice.legal ? "breaksNoRule" : "mayBreakRule"));
    const made = element("button", choice === best ? "primary" : "", choice.label, verdict);
    return Object.assign(made, { value: choice.action, autofocus: choice === best });
  });
  box.querySelector("[data-choices]").replaceChildren(...buttons);
  return answerOf(box, title);
}
