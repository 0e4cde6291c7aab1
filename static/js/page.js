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

document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(target)) menu.open = false;
  }
  if (target.closest("[data-print]")) print();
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
