// Follows a run: swaps in its progress as the server draws it, and moves on when the run has ended.
const EVERY = 400;
const holder = document.querySelector("[data-progress]");
const offline = document.querySelector("[data-offline]");

async function follow() {
  try {
    const response = await fetch(holder.dataset.progress);
    if (response.redirected) return location.reload(); // signed out
    offline.hidden = response.ok;
    if (response.ok) holder.innerHTML = await response.text();
  } catch {
    offline.hidden = false;
  }
  if (holder.querySelector("[data-active]")) setTimeout(follow, document.hidden || !offline.hidden ? 5 * EVERY : EVERY);
  else location.replace("?follow");
}

if (holder.querySelector("[data-active]")) setTimeout(follow, EVERY / 2);
