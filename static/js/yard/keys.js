// Moving about the tracks from the keyboard. The chart is one tab stop; the arrows move the selection inside it.
import { isPlain } from "../workbench/keys.js";
import { clamp } from "../workbench/scale.js";
import { ROW } from "./rows.js";

const ROWS = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 };
const ALONG = { ArrowLeft: -1, ArrowRight: 1 };

/** From left to right: the track's name, then its stays. */
const stops = (track) => [track, ...[...track.stays].sort((one, other) => one.start - other.start)];

function neighbour({ selected, tracks, frame }, key) {
  if (!selected) return tracks[Math.ceil(frame.scroller.scrollTop / ROW)];
  const own = selected.kind === "track" ? selected : selected.track;
  if (key in ALONG) return stops(own)[stops(own).indexOf(selected) + ALONG[key]];
  const track = tracks[clamp(tracks.indexOf(own) + ROWS[key], 0, tracks.length - 1)];
  return track?.stays.find((stay) => stay.start < selected.end && stay.end > selected.start) ?? track;
}

export function listenToKeys(chart, panel) {
  chart.frame.scroller.addEventListener("keydown", (event) => {
    if (!isPlain(event)) return;
    if (event.key in ROWS || event.key in ALONG) {
      event.preventDefault();
      const subject = neighbour(chart, event.key);
      if (subject) chart.goTo(subject);
    } else if (event.key === "Enter") {
      event.preventDefault();
      panel.box.querySelector(".actions > *")?.focus();
    }
  });
}
