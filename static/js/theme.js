// Not a module: it has to run before the first paint, or the night shift gets a white flash on every page.
{
  const chosen = document.cookie.match(/(?:^|; )theme=(light|dark)/);
  const dark = matchMedia("(prefers-color-scheme: dark)").matches;
  document.documentElement.dataset.theme = chosen ? chosen[1] : dark ? "dark" : "light";
}
