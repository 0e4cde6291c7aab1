// The open cells of the depot's sheets. Each is saved when the dispatcher leaves it.
const sheets = document.querySelector("[data-sheet-cells]");
const notice = document.querySelector("[data-not-saved]");
const fields = [...sheets.querySelectorAll("input[data-subject]")];
let saving = Promise.resolve(); // one after another, so that the last entry in a cell is the one that stays

const cellOf = (field) => JSON.stringify({ ...field.dataset });

async function save(field) {
  const text = field.value;
  const response = await fetch(sheets.dataset.sheetCells, {
    method: "POST",
    keepalive: true,
    headers: { "Content-Type": "application/json", "X-CSRFToken": sheets.dataset.token },
    body: JSON.stringify({ ...field.dataset, text }),
  }).catch(() => null);
  for (const twin of fields.filter((other) => cellOf(other) === cellOf(field))) {
    if (response?.ok) twin.defaultValue = text;
    if (response?.ok && twin !== field) twin.value = text;
    if (response?.ok || twin === field) twin.setAttribute("aria-invalid", !response?.ok);
  }
  notice.hidden = !sheets.querySelector('[aria-invalid="true"]');
}

const isUnsaved = (field) => field.value !== field.defaultValue;

sheets.addEventListener("focusout", ({ target }) => {
  if (fields.includes(target) && isUnsaved(target)) saving = saving.then(() => save(target));
});

// Enter goes down the column, as in a spreadsheet.
sheets.addEventListener("keydown", ({ key, target, isComposing }) => {
  if (key !== "Enter" || isComposing || !fields.includes(target)) return;
  const column = target.parentElement.cellIndex;
  const below = fields.slice(fields.indexOf(target) + 1).find((field) => field.parentElement.cellIndex === column);
  if (below) below.select();
  else target.blur();
});

addEventListener("beforeunload", (event) => {
  if (!fields.some(isUnsaved)) return;
  event.preventDefault();
  event.returnValue = "";
});
