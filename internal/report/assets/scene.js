/**
 * A second arrangement of a large drawing, of only the part where the hiding is.
 * @typedef {object} Focus
 * @property {[number, number, number, number]} viewBox
 * @property {Record<number, [number, number] | undefined>} moves by node
 * @property {Record<number, string | undefined>} paths by edge
 * @property {boolean} dense too many edges for arrowheads
 */

/** A Scene is the drawing's elements, arranged either as the whole workflow or as the focus. */
class Scene {
  /**
   * @param {SVGSVGElement} svg
   * @param {Focus | null} focus
   */
  constructor(svg, focus) {
    const { x, y, width, height } = svg.viewBox.baseVal;
    this.svg = svg;
    this.whole = { x, y, width, height };
    this.focus = focus;
    /** @type {Focus | null} the focus while it is shown */
    this.shown = null;
    this.nodes = [...required(".canvas .nodes").children];
    this.boxes = this.nodes.map((node) => {
      const { x, y, width, height } = /** @type {SVGRectElement} */ (node.querySelector("rect"));
      return { x: x.baseVal.value, y: y.baseVal.value, width: width.baseVal.value, height: height.baseVal.value };
    });
    this.edgeGroup = required(".canvas .edges");
    this.edges = [...this.edgeGroup.children];
    this.wholePaths = this.edges.map((edge) => edge.getAttribute("d") ?? "");
    this.wholeIsDense = this.edgeGroup.classList.contains("dense");
  }

  /** @returns {Rect} */
  get bounds() {
    if (!this.shown) return this.whole;
    const [x, y, width, height] = this.shown.viewBox;
    return { x, y, width, height };
  }

  /** @param {number} node */
  has(node) {
    return !this.shown || node in this.shown.moves;
  }

  /**
   * @param {number} node
   * @returns {Rect}
   */
  box(node) {
    const box = this.boxes[node];
    const [dx, dy] = this.shown?.moves[node] ?? [0, 0];
    return { ...box, x: box.x + dx, y: box.y + dy };
  }

  /**
   * Shows a part of the scene. Nodes far from it are put away, as a browser sets
   * all of a drawing's text again at every change of scale.
   * @param {Rect} r
   */
  setViewport(r) {
    this.svg.setAttribute("viewBox", `${r.x} ${r.y} ${r.width} ${r.height}`);
    const reach = Math.max(r.width, r.height, 500);
    this.nodes.forEach((node, n) => {
      const { x, y } = this.box(n);
      node.classList.toggle(
        "away",
        x < r.x - reach || x > r.x + r.width + reach || y < r.y - reach || y > r.y + r.height + reach,
      );
    });
  }

  /** @param {boolean} focused */
  arrange(focused) {
    const shown = focused ? this.focus : null;
    if (shown === this.shown) return;
    this.shown = shown;
    this.nodes.forEach((node, n) => {
      node.classList.toggle("absent", !this.has(n));
      node.setAttribute("transform", `translate(${shown?.moves[n] ?? 0})`);
    });
    this.edges.forEach((edge, e) => {
      const path = shown ? shown.paths[e] : this.wholePaths[e];
      edge.classList.toggle("absent", !path);
      if (path) edge.setAttribute("d", path);
    });
    this.edgeGroup.setAttribute("class", (shown?.dense ?? this.wholeIsDense) ? "edges dense" : "edges arrows");
  }
}
