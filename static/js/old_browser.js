// In ES5, and not a module, so that the oldest browser runs it. replaceChildren came with Chromium 86.
if (!("replaceChildren" in document.documentElement)) {
  document.getElementById("old-browser").removeAttribute("hidden");
}
