// Keeps the list of frozen trains in step with the time above it.
const form = document.querySelector("#freeze");
const holder = form?.querySelector("[data-trains]");
let waiting;

function showNextDeparture() {
  const row = holder.querySelector("[data-next]") ?? holder.querySelector("tbody tr:last-child");
  const list = holder.querySelector(".scroll");
  if (row) list.scrollTop = row.offsetTop - list.clientHeight / 2;
}

async function relist() {
  const now = form.elements.now.value;
  const response = await fetch(`${holder.dataset.trains}?${new URLSearchParams({ now })}`).catch(() => null);
  if (response?.status !== 200 || response.redirected) return; // the server then ticks by the time alone
  const html = await response.text();
  if (now !== form.elements.now.value) return;
  const open = holder.querySelector("details").open;
  holder.innerHTML = html;
  holder.querySelector("details").open ||= open;
}

form?.elements.now.addEventListener("input", () => {
  clearTimeout(waiting);
  waiting = setTimeout(relist, 300);
});
holder?.addEventListener("toggle", showNextDeparture, true);
holder?.addEventListener("change", () => {
  holder.querySelector("[data-count]").textContent = holder.querySelectorAll(":checked").length;
});
