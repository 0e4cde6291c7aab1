// Names as people type them, matched while they type. A test holds this to the server's `dispatch.match_name`.
const tidy = (name) => name.normalize("NFKC").trim().toLowerCase();

/** A name's runs of letters and of digits, whatever their case, width or leading zeros, and without 次 or 站. */
function wordsOf(name) {
  const words = name.replace(/[次站]+$/, "").match(/\d+|\p{L}+/gu) ?? [];
  return words.map((word) => word.replace(/^0+(?=\d)/, "")).join(" ");
}

const known = new Map();

/** The name whole, and each number of a train that changes it on the way: G1559/8 is G1559 and G1558. */
function spellings(name) {
  if (!known.has(name)) {
    const [first, ...others] = tidy(name).replace(/次+$/, "").split("/");
    const numbers = others.map((other) => (/^\d+$/.test(other) ? first.slice(0, -other.length) + other : other));
    known.set(name, { whole: wordsOf(tidy(name)), numbers: [first, ...numbers].map(wordsOf) });
  }
  return known.get(name);
}

/** The names that fit in the strictest way in which any does: `g806`, `G1559` for G1559/8, `380B-17`, `17L`. */
export function fitting(typed, names) {
  const { whole, numbers } = spellings(typed);
  const isShortFor = (number) => /\d/.test(whole) && number.endsWith(` ${whole}`) && !number.startsWith("0 ");
  const ways = [
    (name) => name === typed,
    (name) => whole && spellings(name).whole === whole,
    (name) => whole && numbers.every((number) => spellings(name).numbers.includes(number)),
    (name) => spellings(name).numbers.some(isShortFor),
  ];
  for (const way of ways) {
    const found = names.filter(way);
    if (found.length) return found;
  }
  return /\dl\s*$/i.test(typed) ? fitting(typed.trimEnd().slice(0, -1), names) : [];
}

/** The name that is meant, if only one fits. */
export function matchName(typed, names) {
  const found = fitting(typed, names);
  return found.length === 1 ? found[0] : null;
}
