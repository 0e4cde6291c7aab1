// The panel that opens on a click: the facts of a stay or a track, and what can be done with it.
import { button, element, say } from "../workbench/dom.js";
import { isTyping } from "../workbench/keys.js";
import { describe, placeName, spoken } from "./describe.js";
import { itinerary } from "./model.js";

const copyOf = (name) => document.querySelector(`[data-${name}]`)?.content.firstElementChild.cloneNode(true);

export class Panel {
  /** `onClose` takes the selection back. */
  constructor(root, yard, onClose) {
    Object.assign(this, { root, yard, box: root.querySelector(".chart-panel"), onClose });
    this.stayActions = () => [];
    root.addEventListener("keydown", (event) => event.key === "Escape" && !isTyping(event) && onClose());
  }

  show(subject, onTheLeft) {
    this.box.hidden = !subject;
    if (!subject) return;
    const close = button("×", this.onClose, "small quiet close");
    close.setAttribute("aria-label", say("close"));
    const actions = subject.kind === "track" ? this.closing(subject) : this.forStay(subject);
    this.box.replaceChildren(close, ...describe(subject, this.yard), ...actions);
    this.box.classList.toggle("left", onTheLeft);
    this.root.querySelector("[data-spoken]").textContent = spoken(subject, this.yard);
  }

  /** Its unit's other stays may lie many rows away, so each gets a button where the page has `goTo`. */
  forStay(stay) {
    const stays = this.goTo ? itinerary(stay, this.yard) : [];
    const buttons = stays.flatMap((each) => {
      const made = button(placeName(each.track.name, each.position), () => this.goTo(each), "small");
      return ["→", Object.assign(made, { disabled: each === stay })];
    });
    const way = stays.length > 1 ? [element("p", "itinerary", say("itinerary"), ...buttons.slice(1))] : [];
    return [...way, ...this.stayActions(stay)];
  }

  /** The form that closes the track, and a way to end its closures: a night has a form, and a report has a page. */
  closing(track) {
    const [form, reopening] = ["close-track", "reopen-track"].map(copyOf);
    if (!form) return [];
    for (const each of [form, reopening].filter(Boolean)) each.elements.track.value = track.name;
    const reported = track.closures.filter((closure) => closure.reopen);
    const links = reported.map(({ reopen }) =>
      Object.assign(element("a", "button small", say("reopen")), { href: reopen }),
    );
    const staysClosed = (reopening ? track.closures : reported).some((closure) => closure.end === null);
    const ends = [track.closures.length > 0 && reopening, links.length > 0 && element("div", "actions", ...links)];
    return [...ends, !staysClosed && form].filter(Boolean);
  }
}
