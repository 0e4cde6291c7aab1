// What every page does: the theme switch, menus, and the data- attributes that stand in for inline handlers.
const YEAR = 365 * 24 * 3600;
const root = document.documentElement;
const themeSwitch = document.querySelector("[data-theme-switch]");

function showTheme() {
  themeSwitch?.setAttribute("aria-pressed", root.dataset.theme === "dark");
}

themeSwitch?.addEventListener("click", () => {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  document.cookie = `theme=${root.dataset.theme}; path=/; max-age=${YEAR}; samesite=lax`;
  showTheme();
});
showTheme();

// navigator.clipboard is missing on plain HTTP, which is how most depots are served.
function copy(button) {
  const field = document.createElement("textarea");
  field.className = "visually-hidden";
  field.value = document.querySelector(button.dataset.copy).textContent;
  button.after(field);
  field.select();
  if (document.execCommand("copy")) button.textContent = button.dataset.copied;
  field.remove();
  button.focus();
}

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(target)) menu.open = false;
  }
  if (target.closest("[data-print]")) print();
  if (target.matches("[data-copy]")) copy(target);
});

document.addEventListener("keydown", ({ key }) => {
  const menu = document.querySelector("details.menu[open]");
  if (key !== "Escape" || !menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

document.addEventListener("change", ({ target }) => {
  if (target.closest("[data-autosubmit]")) target.form?.requestSubmit();
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
  // The chart keeps its view in the address, which has changed since the server wrote this form.
  if (event.target.matches("[data-stay]")) event.target.elements.next.value = location.pathname + location.search;
});
