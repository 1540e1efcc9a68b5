/** An Explorer ties the drawing to its panel, its search box and every chip on the page. */
class Explorer {
  /** @param {PageData} data */
  constructor(data) {
    const canvas = /** @type {HTMLElement} */ (required(".canvas"));
    this.data = data;
    this.svg = /** @type {SVGSVGElement} */ (required(".canvas > svg"));
    this.scene = new Scene(this.svg, data.focus);
    this.nodes = this.scene.nodes;
    this.edges = this.scene.edges;
    this.kinds = this.nodes.map((node) => node.classList[0]);
    this.search = /** @type {HTMLInputElement} */ (required("#search"));
    this.panel = new Panel(/** @type {HTMLElement} */ (required(".panel")), data, this.kinds);
    this.camera = new Camera(canvas, this.scene, (target) => {
      const node = this.nodes.findIndex((n) => n.contains(target));
      if (node >= 0) this.select(node, false);
      else this.clear();
    });
    /** @type {Element[]} the elements that carry a mark of the selection */
    this.marked = [];
    /** @type {number[]} the nodes that are bright, the most important first */
    this.lit = [];
    this.tryingView = false;
    /** Until the reader has used the drawing, a resize opens it afresh. */
    this.touched = false;

    this.arrange(data.focus !== null);
    this.sizeCanvas();
    this.clear();
    this.open();
    this.listen();
    canvas.classList.add("ready");
  }

  /** @param {number} node */
  neighbours(node) {
    const { edges } = this.data;
    return {
      before: edges.filter(([, to]) => to === node).map(([from]) => from),
      after: edges.filter(([from]) => from === node).map(([, to]) => to),
    };
  }

  /** @param {boolean} focused */
  arrange(focused) {
    this.scene.arrange(focused);
    for (const button of document.querySelectorAll("[data-part]")) {
      button.setAttribute("aria-pressed", String(button.matches("[data-part=focus]") === focused));
    }
  }

  /** A small drawing gets a canvas no taller than it needs. */
  sizeCanvas() {
    const { canvas, size } = this.camera;
    const whole = this.scene.whole;
    const scale = Math.max(Math.min(size.width / whole.width, MAX_FIT), READABLE);
    canvas.style.setProperty("--needed", `${Math.ceil(whole.height * scale) + 24}px`);
  }

  /** Opens on the whole drawing if it can be read, and else on where the hiding is. */
  open() {
    const { camera } = this;
    if (camera.scaleToFit(camera.whole) >= READABLE) return camera.show(camera.whole);
    const important = [...this.panel.all("hidden"), ...this.panel.all("private")];
    if (important.length === 0) return camera.show(camera.whole);
    const boxes = important.map((n) => this.scene.box(n));
    if (camera.scaleToFit(boundingBox(boxes)) >= READABLE) return this.frame(boxes);

    // Of the windows centred on each, take the one that holds the most, counting a private step double.
    const width = camera.size.width / READABLE - 48;
    const height = camera.size.height / READABLE - 48;
    let best = boxes.slice(0, 1);
    let most = 0;
    for (const centre of boxes) {
      const x = centre.x + centre.width / 2 - width / 2;
      const y = centre.y + centre.height / 2 - height / 2;
      const inside = [...boxes.keys()].filter((i) => {
        const b = boxes[i];
        return x <= b.x && b.x + b.width <= x + width && y <= b.y && b.y + b.height <= y + height;
      });
      const weight = inside.length + inside.filter((i) => this.kinds[important[i]] === "private").length;
      if (weight > most) {
        best = inside.map((i) => boxes[i]);
        most = weight;
      }
    }
    this.frame(best);
  }

  /**
   * Shows the first of boxes at a readable scale, with as many of the rest as fit.
   * @param {Rect[]} boxes
   */
  frame(boxes) {
    let kept = [boxes[0]];
    for (const box of boxes) {
      if (this.camera.scaleToFit(boundingBox([...kept, box])) >= READABLE) kept = [...kept, box];
    }
    const area = boundingBox(kept);
    this.camera.show(area, Math.min(this.camera.scaleToFit(area), 0.9));
  }

  /**
   * Leaves the focus, and moves the camera, only if it must.
   * @param {number[]} nodes the most important first
   * @param {boolean} [anyway] move even if they are in sight
   */
  reveal(nodes, anyway = false) {
    this.touched = true;
    if (!this.scene.has(nodes[0])) {
      this.arrange(false);
      anyway = true;
    }
    const boxes = nodes
      .filter((n) => this.scene.has(n))
      .slice(0, 200)
      .map((n) => this.scene.box(n));
    if (anyway || this.camera.scale < READABLE || !boxes.every((b) => this.camera.isVisible(b))) this.frame(boxes);
  }

  /**
   * @param {Element} element
   * @param {string[]} classes
   */
  mark(element, ...classes) {
    element.classList.add(...classes);
    this.marked.push(element);
  }

  /**
   * Keeps nodes and the edges among them bright, and dims the rest.
   * @param {number[]} nodes
   */
  highlight(nodes) {
    for (const element of this.marked) element.classList.remove("lit", "leak", "selected");
    this.marked = [];
    if (this.tryingView) this.drawHidden(this.panel.all("hidden"));
    this.tryingView = false;

    this.lit = nodes;
    const lit = new Set(nodes);
    this.svg.classList.toggle("selecting", lit.size > 0);
    for (const node of lit) this.mark(this.nodes[node], "lit");
    this.data.edges.forEach(([from, to], e) => {
      if (lit.has(from) && lit.has(to)) this.mark(this.edges[e], "lit");
    });
  }

  /** @param {number[]} items */
  drawHidden(items) {
    const hidden = new Set(items);
    for (const item of [...this.panel.all("hidden"), ...this.panel.all("visible")]) {
      this.nodes[item].classList.toggle("hidden", hidden.has(item));
      this.nodes[item].classList.toggle("visible", !hidden.has(item));
    }
    this.data.edges.forEach(([from, to], e) =>
      this.edges[e].classList.toggle("hidden", hidden.has(from) || hidden.has(to)),
    );
  }

  clear() {
    this.search.value = "";
    this.highlight([]);
    this.panel.showOverview();
  }

  /**
   * @param {number} node
   * @param {boolean} move whether the camera should bring it into sight
   */
  select(node, move) {
    const { path = [], cover = [] } = this.data.details[node] ?? {};
    const { before, after } = this.neighbours(node);
    const related = [node, ...(path.length ? path : [...after, ...before, ...cover])];
    // The steps that carry one item of a cover to the next join it up in the drawing.
    const covered = new Set(cover);
    const readers = new Set(this.data.edges.filter(([from]) => covered.has(from)).map(([, to]) => to));
    const carriers = this.data.edges.filter(([from, to]) => readers.has(from) && covered.has(to)).map(([from]) => from);

    this.highlight([...related, ...carriers]);
    this.mark(this.nodes[node], "selected");
    const place = new Map(path.map((n, i) => [n, i]));
    for (const n of path) this.mark(this.nodes[n], "leak");
    this.data.edges.forEach(([from, to], e) => {
      if (Math.abs((place.get(from) ?? NaN) - (place.get(to) ?? NaN)) === 1) this.mark(this.edges[e], "leak");
    });
    this.panel.showNode(node, before, after);
    if (move || this.camera.scale < READABLE) this.reveal(related);
  }

  /** @param {OtherView} view */
  tryView(view) {
    this.highlight([]);
    this.drawHidden(view.hidden);
    this.tryingView = true;
    this.panel.showView(view);
    const outside = view.hidden.filter((n) => !this.scene.has(n));
    if (view.hidden.length) this.reveal([...outside, ...view.hidden]);
  }

  /** @returns {number[]} the steps and items that the search box names, best first */
  matches() {
    const query = this.search.value.trim().toLowerCase();
    const names = this.data.names.map((name) => name.toLowerCase());
    /** @param {number} n */
    const rank = (n) => (names[n] === query ? 0 : names[n].startsWith(query) ? 1 : 2);
    return [...names.keys()].filter((n) => query && names[n].includes(query)).sort((a, b) => rank(a) - rank(b));
  }

  onSearch() {
    if (this.search.value.trim() === "") return this.clear();
    const matches = this.matches();
    this.highlight(matches);
    this.panel.showMatches(matches);
    if (matches.length) this.reveal(matches);
  }

  /** @param {boolean} focused */
  switchPart(focused) {
    this.arrange(focused);
    if (this.lit.length && this.scene.has(this.lit[0])) return this.reveal(this.lit, true);
    if (!this.tryingView) this.clear();
    this.open();
  }

  /** @param {HTMLButtonElement} button */
  onButton(button) {
    const { node, view, part, zoom, clear } = button.dataset;
    if (node) this.select(Number(node), true);
    else if (view) this.tryView(this.data.views[Number(view)]);
    else if (part) this.switchPart(part === "focus");
    else if (zoom === "fit") this.camera.show(this.camera.whole);
    else if (zoom) this.camera.zoom(Number(zoom));
    else if (clear !== undefined) this.clear();
    // A chip of the panel has left the page by now, and the drawing is in sight already.
    if ((node || view) && button.isConnected) {
      required(".explorer").scrollIntoView({ block: "nearest" });
      this.panel.element.focus({ preventScroll: true });
    }
  }

  listen() {
    const { camera } = this;
    document.addEventListener("click", ({ target }) => {
      const button = target instanceof Element && target.closest("button");
      if (button) this.onButton(button);
    });
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.clear();
      if (event.key === "/" && event.target !== this.search) {
        event.preventDefault();
        this.search.focus();
      }
    });
    this.search.addEventListener("input", () => this.onSearch());
    this.search.addEventListener("keydown", (event) => {
      const [first] = event.key === "Enter" ? this.matches() : [];
      if (first !== undefined) this.select(first, true);
    });
    addEventListener("resize", () => {
      const wasWhole = camera.canvas.classList.contains("whole");
      this.sizeCanvas();
      if (!this.touched) this.open();
      else if (wasWhole) camera.show(camera.whole);
      else camera.update();
    });
    for (const type of ["pointerdown", "click", "keydown", "wheel"]) {
      required(".explorer").addEventListener(type, () => (this.touched = true), { passive: true });
    }
    // Paper gets the whole drawing, unless that would be a blur: then it gets what is on the screen.
    addEventListener("beforeprint", () => {
      if (Math.max(camera.whole.width, camera.whole.height) < 2400) this.scene.setViewport(camera.whole);
    });
    addEventListener("afterprint", () => camera.update());
  }
}

new Explorer(JSON.parse(required("#data").textContent ?? ""));
