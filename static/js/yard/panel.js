// The panel that opens on a click: the facts of a stay or a track, and what can be done with it.
import { button, element, say } from "../workbench/dom.js";
import { isTyping } from "../workbench/keys.js";
import { describe, spoken } from "./describe.js";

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
    const actions = subject.kind === "track" ? this.closing(subject) : this.stayActions(subject);
    this.box.replaceChildren(close, ...describe(subject, this.yard), ...actions);
    this.box.classList.toggle("left", onTheLeft);
    this.root.querySelector("[data-spoken]").textContent = spoken(subject, this.yard);
  }

  /** The form that closes the track, and a way to end each closure that has been reported. */
  closing(track) {
    const form = document.querySelector("[data-close-track]")?.content.firstElementChild.cloneNode(true);
    if (!form) return [];
    form.elements.track.value = track.name;
    const reported = track.closures.filter((closure) => closure.reopen);
    const links = reported.map(({ reopen }) =>
      Object.assign(element("a", "button small", say("reopen")), { href: reopen }),
    );
    const staysClosed = reported.some((closure) => closure.end === null);
    return [links.length > 0 && element("div", "actions", ...links), !staysClosed && form].filter(Boolean);
  }
}
