// A long list of trains in a form: narrows it down, ticks what is shown, and counts the ticks.
const form = document.querySelector("[data-rows]");
const rows = [...form.querySelectorAll("tbody tr")];
const filter = form.querySelector("[data-filter]");
const tickAll = form.querySelector("[data-tick-all]");

function countTicks() {
  const count = form.querySelector("[data-count]");
  if (count) count.textContent = form.querySelectorAll("tbody :checked").length;
}

filter.addEventListener("input", () => {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const row of rows) row.hidden = !words.every((word) => row.textContent.toLowerCase().includes(word));
  if (tickAll) tickAll.checked = false;
});

tickAll?.addEventListener("change", () => {
  for (const box of form.querySelectorAll("tbody tr:not([hidden]) [type=checkbox]")) box.checked = tickAll.checked;
});

// Enter would press the form's first button, whichever field it is typed in.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("[data-filter], .row input")) return;
  event.preventDefault();
  event.target.closest("span.row")?.querySelector("button").click();
});

form.addEventListener("change", countTicks);
countTicks();
