// Once a train is named, shows its run and offers its stations and units.
const form = document.querySelector("#report");
const train = form.elements.train;
let waiting;

async function describeTrain() {
  const typed = train.value;
  const address = new URL(form.action);
  address.searchParams.set("train", typed);
  address.searchParams.delete("unit");
  const response = await fetch(address).catch(() => null);
  if (!response?.ok || response.redirected) return; // the server checks the report all the same
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("#report");
  if (typed !== train.value) return;
  form.querySelector("[data-about-train]").innerHTML = fresh.querySelector("[data-about-train]").innerHTML;
  for (const name of ["unit", "cars", "running"]) {
    const field = form.elements[name];
    if (!field || field.dataset.touched) continue;
    field.value = fresh.elements[name].value;
    field.checked = fresh.elements[name].checked;
  }
}

form.addEventListener("input", ({ target }) => {
  target.dataset.touched = "yes";
  if (target !== train || !train.list) return; // an added train is new, and has nothing to look up
  clearTimeout(waiting);
  waiting = setTimeout(describeTrain, 300);
});
