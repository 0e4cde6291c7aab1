// The view lives in the query string, so that it survives a reload, an edit and being sent to a colleague.
const query = new URLSearchParams(location.search);
let timer;

export const recall = (name) => query.get(name) ?? "";

export function recallNumber(name) {
  const value = Number.parseFloat(recall(name));
  return Number.isFinite(value) ? value : null;
}

function write() {
  history.replaceState(history.state, "", location.pathname + currentQuery() + location.hash);
}

export function remember(values) {
  for (const [name, value] of Object.entries(values)) {
    if (value === "" || value === null || value === undefined) query.delete(name);
    else query.set(name, value);
  }
  // Browsers limit how often the address may change, and scrolling would exceed that.
  clearTimeout(timer);
  timer = setTimeout(write, 120);
}

export const currentQuery = () => (String(query) ? `?${query}` : "");
