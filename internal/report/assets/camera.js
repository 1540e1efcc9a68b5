/** @typedef {{x: number, y: number, width: number, height: number}} Rect */

/** Below this scale, labels are too small to read. */
const READABLE = 0.7;
/** Below this scale, the drawing is shown as a map: no labels, and lines that do not fade. */
const FAR = 0.25;
const MAX_SCALE = 2.5;
/** A small drawing is not blown up past this to fill the canvas. */
const MAX_FIT = 1.15;

/**
 * @param {Rect[]} rects at least one
 * @returns {Rect} the least rectangle that holds them, with a margin
 */
function boundingBox(rects) {
  const margin = 24;
  let left = Infinity;
  let top = Infinity;
  let right = -Infinity;
  let bottom = -Infinity;
  for (const r of rects) {
    left = Math.min(left, r.x);
    top = Math.min(top, r.y);
    right = Math.max(right, r.x + r.width);
    bottom = Math.max(bottom, r.y + r.height);
  }
  return { x: left - margin, y: top - margin, width: right - left + 2 * margin, height: bottom - top + 2 * margin };
}

/** A Camera pans and zooms a Scene, by pointer, wheel and keyboard. */
class Camera {
  /**
   * @param {HTMLElement} canvas
   * @param {Scene} scene fills the canvas
   * @param {(target: Element) => void} onTap called for a press that did not become a drag
   */
  constructor(canvas, scene, onTap) {
    this.canvas = canvas;
    this.scene = scene;
    this.centre = { x: 0, y: 0 };
    this.scale = 1;
    this.followPointers(onTap);
    canvas.addEventListener("keydown", (event) => this.onKey(event));
    canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  get whole() {
    return this.scene.bounds;
  }

  /** The canvas's size in pixels. One that has none, as in a collapsed frame, is taken to be small. */
  get size() {
    return { width: this.canvas.clientWidth || 300, height: this.canvas.clientHeight || 300 };
  }

  /** @returns {Rect} the part of the drawing that is in the canvas */
  get viewport() {
    const width = this.size.width / this.scale;
    const height = this.size.height / this.scale;
    return { x: this.centre.x - width / 2, y: this.centre.y - height / 2, width, height };
  }

  /** @param {Rect} r */
  isVisible(r) {
    const s = this.viewport;
    return (
      s.x <= r.x + 1 && s.y <= r.y + 1 && r.x + r.width <= s.x + s.width + 1 && r.y + r.height <= s.y + s.height + 1
    );
  }

  /** @param {Rect} r */
  scaleToFit(r) {
    return Math.min(this.size.width / r.width, this.size.height / r.height, MAX_FIT);
  }

  /**
   * Centres on r as nearly as it can without leaving the drawing.
   * @param {Rect} r
   * @param {number} [scale]
   */
  show(r, scale = this.scaleToFit(r)) {
    this.centre = { x: r.x + r.width / 2, y: r.y + r.height / 2 };
    this.scale = scale;
    this.update();
  }

  update() {
    /** @type {(centre: number, seen: number, start: number, length: number) => number} */
    const within = (centre, seen, start, length) =>
      seen >= length ? start + length / 2 : Math.min(Math.max(centre, start + seen / 2), start + length - seen / 2);
    const { whole, centre } = this;
    centre.x = within(centre.x, this.viewport.width, whole.x, whole.width);
    centre.y = within(centre.y, this.viewport.height, whole.y, whole.height);
    this.scene.setViewport(this.viewport);
    // While there is nothing to pan to, a finger scrolls the page instead.
    this.canvas.classList.toggle("whole", this.isVisible(whole));
    this.canvas.classList.toggle("far", this.scale < FAR);
  }

  /**
   * @param {number} dx in screen pixels
   * @param {number} dy
   */
  pan(dx, dy) {
    this.centre.x += dx / this.scale;
    this.centre.y += dy / this.scale;
    this.update();
  }

  /**
   * @param {number} factor
   * @param {{x: number, y: number}} [fixed] the point of the window that stays still
   */
  zoom(factor, fixed) {
    const box = this.canvas.getBoundingClientRect();
    const [dx, dy] = fixed ? [fixed.x - box.x - box.width / 2, fixed.y - box.y - box.height / 2] : [0, 0];
    const before = this.scale;
    this.scale = Math.min(Math.max(before * factor, this.scaleToFit(this.whole)), MAX_SCALE);
    this.pan(dx * (this.scale / before - 1), dy * (this.scale / before - 1));
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => this.pan(-80, 0),
      ArrowRight: () => this.pan(80, 0),
      ArrowUp: () => this.pan(0, -80),
      ArrowDown: () => this.pan(0, 80),
      "+": () => this.zoom(1.4),
      "=": () => this.zoom(1.4),
      "-": () => this.zoom(1 / 1.4),
      0: () => this.show(this.whole),
    };
    const action = actions[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }

  /**
   * The wheel alone is left to scroll the page. A pinch on a touchpad comes with ctrlKey.
   * @param {WheelEvent} event
   */
  onWheel(event) {
    if (event.ctrlKey || event.metaKey) {
      event.preventDefault();
      this.zoom(Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 120), event);
    }
  }

  /** @param {(target: Element) => void} onTap */
  followPointers(onTap) {
    /** @type {Map<number, PointerEvent>} */
    const pressed = new Map();
    /** @type {PointerEvent | undefined} */
    let tap;
    /** @type {(a: PointerEvent, b: PointerEvent) => number} */
    const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

    this.canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      tap = pressed.size === 0 ? event : undefined;
      pressed.set(event.pointerId, event);
    });
    addEventListener("pointermove", (event) => {
      const last = pressed.get(event.pointerId);
      if (!last || (tap && distance(tap, event) < 5)) return;
      tap = undefined;
      pressed.set(event.pointerId, event);
      const other = [...pressed.values()].find((p) => p !== event);
      if (other) this.zoom(distance(event, other) / (distance(last, other) || 1), other);
      else this.pan(last.x - event.x, last.y - event.y);
    });
    addEventListener("pointerup", (event) => {
      if (pressed.delete(event.pointerId) && tap?.target instanceof Element) onTap(tap.target);
    });
    addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  }
}
