// Files may be dropped anywhere on the page. They are sent at once, unless they are too large to be worth sending.
const form = document.querySelector("form[data-files]");
const input = form.elements.files;

function send() {
  const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
  input.setCustomValidity(size > Number(form.dataset.mostBytes) ? form.dataset.tooLarge : "");
  if (input.files.length) form.requestSubmit(form.querySelector("[data-send]"));
}

const holdsFiles = (event) => event.dataTransfer.types.includes("Files");

input.addEventListener("change", send);
form.addEventListener("submit", () => (form.querySelector("[data-busy]").hidden = false));
addEventListener("pageshow", () => (form.querySelector("[data-busy]").hidden = true));

document.addEventListener("dragover", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  form.classList.add("accent");
});

document.addEventListener("dragleave", ({ relatedTarget }) => {
  if (!relatedTarget) form.classList.remove("accent");
});

document.addEventListener("drop", async (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  form.classList.remove("accent");
  // The browser takes the items away once this handler has paused, so all are asked for first.
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = await Promise.all(items.map(filesOf));
  const chosen = new DataTransfer();
  for (const file of found.flat()) chosen.items.add(file);
  input.files = chosen.files;
  send();
});

/** A file, or the files that lie in a folder. */
async function filesOf(item) {
  const entry = item.webkitGetAsEntry();
  if (!entry?.isDirectory) return [item.getAsFile()];
  const entries = await new Promise((done, fail) => entry.createReader().readEntries(done, fail));
  const files = entries.filter(({ isFile, name }) => isFile && !/^(\.|~\$)/.test(name));
  return Promise.all(files.map((file) => new Promise((done, fail) => file.file(done, fail))));
}
