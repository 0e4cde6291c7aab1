// A scrolling, zooming frame with a fixed time axis and a fixed column of names. Charts draw into its body.
import { recall, recallNumber, remember } from "./address.js";
import { drawAxis, drawGrid } from "./axis.js";
import { listenAwhile } from "./dom.js";
import { TimeScale, clamp } from "./scale.js";

const ZOOM = 1.6;
const TICK = 20_000; // ms between two moves of the line for now
const LEAST_HEIGHT = 340;

export class Frame {
  /** `draw(afresh)` is called after every scroll; `afresh` says that the scale or the drawn minutes have changed. */
  constructor(root, data, namesWidth, draw) {
    Object.assign(this, { root, data, namesWidth, draw });
    this.scroller = root.querySelector(".frame");
    this.body = root.querySelector(".frame-body");
    this.axis = root.querySelector(".axis-scale");
    this.grid = root.querySelector(".frame-grid");
    root.style.setProperty("--names", `${namesWidth}px`);
    this.fill(recall("full") === "1");
  }

  open(contentHeight) {
    this.contentHeight = contentHeight;
    this.body.style.height = `${contentHeight}px`;
    this.fitHeight();
    this.scroller.scrollTop = recallNumber("top") ?? 0;
    const [from, to] = this.data.opening;
    this.show(recallNumber("from") ?? from, recallNumber("span") ?? to - from);
    this.opened = this.position();
    this.listen();
    this.keepTime();
  }

  get from() {
    return this.scale.minute(this.scroller.scrollLeft);
  }

  /** The height left for rows under the axis. */
  get height() {
    return this.scroller.clientHeight - this.axis.offsetHeight;
  }

  fill(full) {
    this.full = this.root.classList.toggle("full", full);
    document.body.classList.toggle("chart-fills-window", full);
    this.root.querySelector("[data-full]").ariaPressed = full;
  }

  /** The rows take what the window has left, so that the page itself need not scroll. */
  fitHeight() {
    const [inner, outer] = [this.scroller.getBoundingClientRect(), this.root.getBoundingClientRect()];
    let height = innerHeight - inner.top - this.root.querySelector(".legend").offsetHeight;
    if (!this.full) {
      const left = innerHeight - (inner.top + scrollY) - (outer.bottom - inner.bottom) - 17;
      const room = Math.max("short" in this.root.dataset ? 0 : left, innerHeight / 2);
      height = Math.max(Math.min(room, this.contentHeight + 100), LEAST_HEIGHT);
    }
    this.scroller.style.height = `${Math.floor(height)}px`;
  }

  refit() {
    this.fitHeight();
    this.show(this.wantedFrom, this.scale.span);
  }

  show(from, span) {
    this.width = Math.max(this.scroller.clientWidth - this.namesWidth, 120);
    this.scale = new TimeScale(this.data.first, this.data.last, span, this.width);
    this.root.style.setProperty("--length", `${this.scale.length}px`);
    this.scroller.scrollLeft = Math.round(this.scale.x(from));
    [this.wantedFrom, this.shownAt, this.drawn] = [from, this.scroller.clientWidth, null];
    this.update();
  }

  /** Changes the span, keeping in place the minute that is `x` pixels along the visible axis. */
  zoomTo(span, x = this.width / 2) {
    const fixed = this.from + x / this.scale.perMinute;
    const allowed = new TimeScale(this.data.first, this.data.last, span, this.width).span;
    this.show(fixed - (allowed * x) / this.width, allowed);
    this.keep();
  }

  zoom(steps, x) {
    this.zoomTo(this.scale.span / ZOOM ** steps, x);
  }

  /** Scrolls no further than it must to show the minutes and the pixel rows given. */
  reveal(start, end, top, bottom) {
    const { scroller, scale } = this;
    if (start !== null && (start < this.from || end > this.from + scale.span)) {
      const margin = Math.max((scale.span - (end - start)) / 2, scale.span / 20);
      scroller.scrollLeft = scale.x(start - margin);
    }
    const margin = Math.min(40, this.height / 4);
    scroller.scrollTop = clamp(scroller.scrollTop, bottom + margin - this.height, top - margin);
    this.update();
  }

  update() {
    const { from, scale } = this;
    const afresh = !this.drawn || from < this.drawn.from || from + scale.span > this.drawn.to;
    if (afresh) {
      this.drawn = { from: from - scale.span, to: from + 2 * scale.span };
      this.drawTime();
    }
    this.draw(afresh);
  }

  drawTime() {
    const { scale, data, drawn } = this;
    this.axis.replaceChildren(...drawAxis(scale, data, drawn.from, drawn.to));
    this.grid.replaceChildren(...drawGrid(scale, data, drawn.from, drawn.to));
  }

  /** Counts on from the server's time, since a depot PC's own clock or zone may be wrong. */
  keepTime() {
    const [{ clock }, opened] = [this.data, Date.now()];
    if (!clock) return;
    setInterval(() => {
      this.data.clock = clock + (Date.now() - opened) / 60_000;
      this.drawTime();
    }, TICK);
  }

  position() {
    const top = Math.round(this.scroller.scrollTop) || null;
    return { from: Math.round(this.from), span: Math.round(this.scale.span), top };
  }

  /** The address stays as it is until the view has been moved. */
  keep() {
    if (JSON.stringify(this.position()) === JSON.stringify(this.opened)) return;
    this.opened = null;
    remember(this.position());
  }

  listen() {
    const { scroller } = this;
    scroller.addEventListener("scroll", () => this.onScroll(), { passive: true });
    scroller.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    scroller.addEventListener("pointerdown", (event) => this.pan(event));
    scroller.addEventListener("keydown", (event) => {
      const steps = { "+": 1, "=": 1, "-": -1 }[event.key];
      if (steps && !event.ctrlKey && !event.metaKey) this.zoom(steps);
    });
    addEventListener("resize", () => this.refit());
    this.root.querySelector("[data-full]").addEventListener("click", () => {
      this.fill(!this.full);
      remember({ full: this.full ? 1 : null });
      this.refit();
    });
    for (const control of this.root.querySelectorAll("[data-zoom]")) {
      control.addEventListener("click", () => this.zoom(Number(control.dataset.zoom)));
    }
    for (const control of this.root.querySelectorAll("[data-span]")) {
      control.addEventListener("click", () => this.zoomTo(Number(control.dataset.span)));
    }
  }

  onScroll() {
    if (this.scroller.clientWidth !== this.shownAt) return this.refit(); // the window grew, and the browser scrolled
    this.wantedFrom = this.from;
    this.keep(); // before drawing, after which reading the position would force a layout
    this.update();
  }

  onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const x = event.clientX - this.scroller.getBoundingClientRect().left - this.namesWidth;
    this.zoom(clamp(-event.deltaY / 150, -1, 1), Math.max(x, 0));
  }

  /** Dragging the background moves the view. Touch screens do that by themselves. */
  pan(down) {
    const { scroller } = this;
    if (down.button || down.pointerType !== "mouse" || down.target === scroller || down.target.closest(".bar")) return;
    const [left, top] = [scroller.scrollLeft, scroller.scrollTop];
    const move = ({ clientX, clientY, pointerId }) => {
      if (Math.hypot(clientX - down.clientX, clientY - down.clientY) < 4) return;
      scroller.setPointerCapture(pointerId); // also keeps the click that follows from selecting anything
      scroller.scrollTo(left + down.clientX - clientX, top + down.clientY - clientY);
    };
    const stop = listenAwhile({ pointermove: move, pointerup: () => stop() });
  }
}
