// A click on a unit's day leads to its booking form, and the way back keeps the filters and the place in the table.
const wrap = document.querySelector(".month-wrap");
const dates = [...wrap.querySelectorAll("[data-date]")].map((head) => head.dataset.date);
const dateField = document.querySelector("#booking [name=date]");
const isOneUnit = !document.querySelector(".filters");
const here = location.pathname + location.search;

function dateOf(cell) {
  const before = [...cell.parentElement.cells].slice(1, cell.cellIndex);
  return dates[before.reduce((days, other) => days + other.colSpan, 0)];
}

function leadingBack(address) {
  const url = new URL(address);
  const back = isOneUnit ? new URLSearchParams(location.search).get("next") : here;
  if (back) url.searchParams.set("next", back);
  return url;
}

wrap.addEventListener("click", ({ target }) => {
  const link = target.closest("a[href]");
  const cell = target.closest("[data-books] tbody td:not(.away):not(.empty)");
  if (link) {
    link.href = leadingBack(link.href);
  } else if (cell && dateField) {
    dateField.value = dateOf(cell);
    dateField.focus();
  } else if (cell && !isOneUnit) {
    const url = leadingBack(cell.parentElement.querySelector("th a").href);
    url.searchParams.set("date", dateOf(cell));
    location.assign(url);
  }
});

if (!isOneUnit) {
  wrap.scrollTop = Number(sessionStorage.getItem(here));
  addEventListener("pagehide", () => sessionStorage.setItem(here, wrap.scrollTop));
}
