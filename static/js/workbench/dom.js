// Small helpers for building elements. Text always goes in as text, never as markup.
export const readJson = (id) => JSON.parse(document.getElementById(id).textContent);
export const lastOf = (items) => items[items.length - 1];
export const language = document.documentElement.lang;
export const number = new Intl.NumberFormat("en", { maximumFractionDigits: 1 }).format;
const words = readJson("chart-words");

/** A translated phrase, with its `{names}` filled in. */
export function say(key, values = {}) {
  return (words[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** A piece of a time line, `left` pixels along it. */
export function placed(className, left, width, ...children) {
  const made = element("div", className, ...children);
  made.style.left = `${left}px`;
  if (width !== null) made.style.width = `${width}px`;
  return made;
}

export function button(label, action, className = "small") {
  return Object.assign(element("button", className, label), { type: "button", onclick: action });
}

export function link(label, address, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
  return Object.assign(element("a", "button small", label), { href: `${address}?${new URLSearchParams(given)}` });
}

const ruler = document.createElement("canvas").getContext("2d");
const family = getComputedStyle(document.body).fontFamily;
const widths = new Map();

/** The width of a text in a font such as "600 11px", without laying anything out. */
export function textWidth(text, font) {
  const key = font + text;
  if (!widths.has(key)) {
    ruler.font = `${font} ${family}`;
    widths.set(key, ruler.measureText(text).width);
  }
  return widths.get(key);
}

/** Labels are measured, so drawing waits for the typeface. Without it they are measured in the fallback. */
export const fontLoaded = () => document.fonts.load("600 11px Inter").catch(() => {});

/** Listens on the window until the function that it returns is called. Chromium 86 ignores a listener's `signal`. */
export function listenAwhile(actions) {
  for (const [name, action] of Object.entries(actions)) addEventListener(name, action);
  return () => Object.entries(actions).forEach(([name, action]) => removeEventListener(name, action));
}
