// The card that follows the pointer.
import { element } from "./dom.js";

const OFFSET = 14;

export class Tooltip {
  constructor(parent) {
    this.card = parent.appendChild(element("div", "tooltip"));
    this.card.setAttribute("aria-hidden", "true"); // the same facts are spoken on selection
    this.hide();
  }

  /** `content()` is asked for only when the subject has changed. */
  show(subject, content, { clientX, clientY }) {
    const { card } = this;
    if (subject !== this.subject) card.replaceChildren(...content());
    this.subject = subject;
    card.hidden = false;
    const beside = (at, size, room) => (at + OFFSET + size > room ? Math.max(at - OFFSET - size, 0) : at + OFFSET);
    card.style.left = `${beside(clientX, card.offsetWidth, innerWidth - 16)}px`;
    card.style.top = `${beside(clientY, card.offsetHeight, innerHeight)}px`;
  }

  hide() {
    this.card.hidden = true;
    this.subject = null;
  }
}
