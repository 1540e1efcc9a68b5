/**
 * What the page knows of a step or an item beyond its place in the drawing.
 * Steps and items are numbered as in the drawing.
 * @typedef {object} Detail
 * @property {string[]} text paragraphs
 * @property {number[]} [path] the way by which a hidden item would leak
 * @property {number[]} [cover] the hidden items that protect a private step
 * @property {number} [view] the view that would show a hidden item
 */

/**
 * A view other than the chosen one, which the drawing can try on.
 * @typedef {{title: string, text: string, hidden: number[]}} OtherView
 */

/**
 * @typedef {object} PageData
 * @property {string[]} names
 * @property {[number, number][]} edges
 * @property {Record<number, Detail | undefined>} details
 * @property {OtherView[]} views
 * @property {Focus | null} focus
 */

/**
 * Makes an element. Strings become text nodes, so names never turn into markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @param {string} selector */
function required(selector) {
  const element = document.querySelector(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}

/** @param {string} kind */
function caption(kind) {
  const noun = kind === "private" || kind === "public" ? "step" : "item";
  return `${kind[0].toUpperCase()}${kind.slice(1)} ${noun}`;
}

/** A Panel says in words what the drawing shows. Every chip in it selects its step or item. */
class Panel {
  /**
   * @param {HTMLElement} element
   * @param {PageData} data
   * @param {string[]} kinds of each step and item
   */
  constructor(element, data, kinds) {
    this.element = element;
    this.data = data;
    this.kinds = kinds;
  }

  /**
   * @param {number} node
   * @param {string} [kind]
   */
  chip(node, kind = this.kinds[node]) {
    const words = this.data.names[node].replaceAll("_", "_\0").split("\0");
    const chip = make("button", `chip ${kind}`, make("span", "", ...words.flatMap((word) => [word, make("wbr", "")])));
    const icon = document.querySelector(`.legend-row .${kind} svg`);
    if (icon) chip.prepend(icon.cloneNode(true));
    chip.dataset.node = String(node);
    chip.setAttribute("aria-label", `${this.data.names[node]}, ${caption(kind).toLowerCase()}`);
    return chip;
  }

  /**
   * A heading and chips, of which a long list shows the first few until asked.
   * @param {string} heading
   * @param {number[]} nodes
   * @param {string} [kind] overrides the nodes' own
   * @returns {HTMLElement[]}
   */
  group(heading, nodes, kind) {
    if (nodes.length === 0) return [];
    const shown = nodes.length > 24 ? 18 : nodes.length;
    const chips = make("div", "chips", ...nodes.slice(0, shown).map((n) => this.chip(n, kind)));
    if (shown < nodes.length) {
      const more = make("button", "link", `Show all ${nodes.length.toLocaleString("en")}`);
      more.addEventListener("click", () => {
        const rest = nodes.slice(shown).map((n) => this.chip(n, kind));
        more.replaceWith(...rest);
        rest[0].focus();
      });
      chips.append(more);
    }
    return [make("h4", "label", heading), chips];
  }

  /** @param {string} label */
  header(label) {
    const close = make("button", "link", "Clear");
    close.dataset.clear = "";
    return make("header", "", make("span", "label", label), close);
  }

  /** @param {HTMLElement[]} children */
  fill(...children) {
    // Removing the focused chip would send a keyboard user back to the top of the page.
    if (this.element.contains(document.activeElement)) this.element.focus({ preventScroll: true });
    this.element.replaceChildren(...children);
    this.element.scrollTop = 0;
  }

  /** @param {string} kind */
  all(kind) {
    return [...this.kinds.keys()].filter((n) => this.kinds[n] === kind);
  }

  showOverview() {
    this.fill(
      make("p", "muted", this.element.dataset.hint ?? ""),
      ...this.group("Hidden items", this.all("hidden")),
      ...this.group("Private steps", this.all("private")),
    );
  }

  /** @param {number[]} matches */
  showMatches(matches) {
    const count = matches.length === 1 ? "1 match" : `${matches.length.toLocaleString("en")} matches`;
    this.fill(
      ...(matches.length ? this.group(count, matches) : [make("p", "muted", "No step or item has that in its name.")]),
    );
  }

  /**
   * @param {number} node
   * @param {number[]} before its neighbours upstream
   * @param {number[]} after and downstream
   */
  showNode(node, before, after) {
    const { text = [], path = [], cover = [], view } = this.data.details[node] ?? {};
    const label = caption(this.kinds[node]);
    const isStep = label.endsWith("step");
    const leak = make("ol", "path", ...path.map((n) => make("li", "", this.chip(n))));
    const other = make("button", "link", "Show that view in the drawing");
    other.dataset.view = String(view);
    this.fill(
      this.header(label),
      make("h3", "name", this.data.names[node]),
      ...text.map((paragraph) => make("p", "", paragraph)),
      ...(view === undefined ? [] : [other]),
      ...(path.length ? [make("h4", "label", "The path by which it would leak"), leak] : []),
      ...this.group("Its cover: the hidden items that protect it", cover),
      ...this.group(isStep ? "Reads" : "Written by", before),
      ...this.group(isStep ? "Writes" : "Read by", after),
    );
  }

  /** @param {OtherView} view */
  showView(view) {
    this.fill(
      this.header("Trying another view"),
      make("h3", "", view.title),
      make("p", "", view.text),
      ...this.group("It would hide", view.hidden, "hidden"),
    );
  }
}
