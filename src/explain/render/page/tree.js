// The drawing of the tree. A node keeps its place while the construction is stepped through, and
// moves only when a subtree is folded. Nothing here recurses, so a branch may be of any length.

import { byId, clipped, html, pieces, svg } from "./dom.js";

const GAP = { across: 38, down: 16, around: 12 };
/** @type {Record<string, string | undefined>} */
const MARKS = { CONTRADICTION: "✗", YESTERDAY: "✗", PRUNE: "✂", EMPTY: "✓" };

/**
 * @typedef {object} Drawn
 * @property {TableauNode} node
 * @property {HTMLElement} element
 * @property {HTMLElement} box
 * @property {HTMLElement} rule
 * @property {number} depth
 * @property {number} size the nodes below it
 * @property {boolean} folded
 * @property {boolean} hidden whether a node above it is folded
 * @property {number} x its centre
 * @property {number} y its top
 * @property {number} width
 * @property {number} height
 * @property {number} middle how far below its top the middle of its box is
 */

export class Drawing {
  /**
   * @param {TableauNode[]} nodes
   * @param {{ select(id: number): void, fold(id: number): void }} actions
   */
  constructor(nodes, actions) {
    this.edges = svg("svg", { "aria-hidden": "true" });
    this.extent = { width: 0, height: 0 };
    this.scale = 1;
    /** @type {Drawn[][]} The nodes on show, by depth. */
    this.rows = [];
    this.all = nodes.map((node) => drawNode(node, actions));
    byId("canvas").append(this.edges);
    for (const drawn of this.all) {
      byId("canvas").append(drawn.element);
      for (const child of this.childrenOf(drawn)) child.depth = drawn.depth + 1;
    }
    for (const drawn of this.all.toReversed()) {
      for (const child of this.childrenOf(drawn)) drawn.size += child.size + 1;
    }
  }

  /** @param {Drawn} drawn */
  childrenOf(drawn) {
    return drawn.node.children.map((id) => this.all[id]);
  }

  /**
   * The nodes above one, nearest first.
   * @param {number} id
   */
  above(id) {
    const found = [];
    for (let at = this.all[id].node.parent; at !== null; at = this.all[at].node.parent) {
      found.push(this.all[at]);
    }
    return found;
  }

  /** Places every node that is not folded away. */
  arrange() {
    for (const drawn of this.all) {
      const { node, element, rule, folded, hidden } = drawn;
      element.classList.toggle("folded-away", hidden);
      for (const child of this.childrenOf(drawn)) child.hidden = hidden || folded;
      if (node.children.length === 0) continue;
      rule.textContent = folded ? `${node.rule} ▸ ${drawn.size} more` : `${node.rule} ▾`;
      rule.setAttribute("aria-expanded", String(!folded));
    }
    const shown = this.all.filter((drawn) => !drawn.hidden);
    for (const drawn of shown) {
      drawn.width = drawn.element.offsetWidth;
      drawn.height = drawn.element.offsetHeight;
      drawn.middle = drawn.box.offsetHeight / 2;
    }
    const [left, right] = this.spread(shown);
    this.rows = [];
    for (const drawn of shown) (this.rows[drawn.depth] ??= []).push(drawn);
    const tops = [GAP.around];
    this.rows.forEach((row, depth) => {
      const height = row.reduce((most, drawn) => Math.max(most, drawn.height), 0);
      tops.push(tops[depth] + height + GAP.down);
    });
    for (const drawn of shown) {
      const { parent } = drawn.node;
      drawn.x += parent === null ? GAP.around - left : this.all[parent].x;
      drawn.y = tops[drawn.depth];
      drawn.element.style.left = `${drawn.x - drawn.width / 2}px`;
      drawn.element.style.top = `${drawn.y}px`;
    }
    this.extent = { width: right - left + GAP.around + GAP.across, height: tops[this.rows.length] };
    this.edges.setAttribute("width", String(this.extent.width));
    this.edges.setAttribute("height", String(this.extent.height));
    this.zoom(this.scale);
  }

  /**
   * Sets each `x` relative to the parent's, with sibling subtrees as close as their outlines allow.
   * Returns how far the tree reaches to each side of its root.
   * @param {Drawn[]} shown
   */
  spread(shown) {
    /** @type {Map<Drawn, Point[]>} The left and right ends of each level of a subtree. */
    const outlines = new Map();
    for (const drawn of shown.toReversed()) {
      const children = drawn.folded ? [] : this.childrenOf(drawn);
      /** @type {Point[]} */
      const levels = [];
      for (const child of children) {
        const own = outlines.get(child) ?? [];
        outlines.delete(child);
        const needs = own.slice(0, levels.length).map(([left], at) => levels[at][1] - left);
        child.x = needs.reduce((most, need) => Math.max(most, need + GAP.across), 0);
        own.forEach(([left, right], at) => {
          levels[at] = [levels[at]?.[0] ?? left + child.x, right + child.x];
        });
      }
      const centre = (children.at(-1)?.x ?? 0) / 2;
      for (const child of children) child.x -= centre;
      /** @type {Point[]} */
      const below = levels.map(([left, right]) => [left - centre, right - centre]);
      outlines.set(drawn, [[-drawn.width / 2, drawn.width / 2], ...below]);
    }
    this.all[0].x = 0;
    const whole = outlines.get(this.all[0]) ?? [];
    return whole.reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
  }

  /** @param {number} scale */
  zoom(scale) {
    this.scale = Math.min(3, Math.max(0.15, scale));
    byId("canvas").style.transform = `scale(${this.scale})`;
    byId("frame").style.width = `${Math.floor(this.extent.width * this.scale)}px`;
    byId("frame").style.height = `${Math.floor(this.extent.height * this.scale)}px`;
  }

  /** Shows as much of the tree as stays legible beside the rest of the page. */
  fit() {
    const { clientWidth, clientHeight } = byId("viewport");
    const text = parseFloat(getComputedStyle(document.body).fontSize) / 16;
    const whole = Math.min(clientWidth / this.extent.width, clientHeight / this.extent.height);
    this.zoom(Math.min(1.3 * text, Math.max(0.8 * text, whole)));
  }

  /**
   * Whether a node is on show once the rule of node `step` has been applied.
   * @param {Drawn} drawn
   * @param {number} step
   */
  isVisible({ node, hidden }, step) {
    return !hidden && (node.parent ?? 0) <= step;
  }

  /**
   * @param {number} step
   * @param {number} selected
   */
  show(step, selected) {
    const tip = { id: "tip", viewBox: "0 0 10 10", refX: 9, refY: 5, orient: "auto" };
    this.edges.replaceChildren(
      svg("marker", { ...tip, markerWidth: 5, markerHeight: 5 }, [
        svg("path", { d: "M0 0L10 5L0 10z" }),
      ]),
    );
    for (const drawn of this.all) {
      const { node, element, box } = drawn;
      element.classList.toggle("unborn", !this.isVisible(drawn, step));
      element.classList.toggle("pending", node.id > step && node.rule !== null);
      box.setAttribute("aria-current", String(node.id === selected));
      if (node.parent === null || !this.isVisible(drawn, step)) continue;
      const { x, y, height } = this.all[node.parent];
      const bend = drawn.y - GAP.down / 2 - 2;
      const path = `M${x} ${y + height}V${bend}H${drawn.x}V${drawn.y}`;
      this.edges.append(svg("path", { class: "edge", d: path }));
      if (node.rule === "PRUNE" && node.prune && node.id <= step) {
        this.edges.append(this.arrow(drawn, this.all[node.prune.ancestor]));
      }
    }
  }

  /**
   * Climbs to the right of the branch, through the gaps between nodes.
   * @param {Drawn} pruned
   * @param {Drawn} ancestor
   */
  arrow(pruned, ancestor) {
    const side = (/** @type {Drawn} */ drawn) => drawn.x + drawn.width / 2;
    const lane = GAP.across - 12;
    let x = side(pruned) + lane;
    let d = `M${side(pruned)} ${pruned.y + pruned.middle}H${x}`;
    let below = pruned;
    for (const drawn of this.above(pruned.node.id).slice(0, pruned.depth - ancestor.depth)) {
      const row = this.rows[drawn.depth];
      const isBlocked = row.some((other) => other.x > drawn.x && other.x - other.width / 2 < x + 6);
      if (isBlocked || x < side(drawn) + lane) {
        x = side(drawn) + lane;
        d += `V${below.y - 4}H${x}`;
      }
      below = drawn;
    }
    d += `V${ancestor.y + ancestor.middle}H${side(ancestor) + 2}`;
    return svg("path", { class: "arrow", d, "marker-end": "url(#tip)" });
  }

  /**
   * Scrolls the tree, and not the page, until a node is in view.
   * @param {number} id
   */
  reveal(id) {
    const { x, y, width, height } = this.all[id];
    const viewport = byId("viewport");
    /** @type {(now: number, room: number, start: number, length: number) => number} */
    const into = (now, room, start, length) => {
      const [low, high] = [start - GAP.around, start + length + GAP.across];
      return Math.min(low * this.scale, Math.max(now, high * this.scale - room));
    };
    viewport.scrollTo(
      into(viewport.scrollLeft, viewport.clientWidth, x - width / 2, width),
      into(viewport.scrollTop, viewport.clientHeight, y, height),
    );
  }
}

/**
 * @param {TableauNode} node
 * @param {{ select(id: number): void, fold(id: number): void }} actions
 * @returns {Drawn}
 */
function drawNode(node, actions) {
  const last = node.label.length - 1;
  const texts = node.label.map((item, at) => `${at ? "" : "{"}${item}${at < last ? ", " : "}"}`);
  const items = (last < 0 ? ["{}"] : texts).map((text) =>
    html("span", { class: "piece item" }, [text]),
  );
  const number = html("span", { class: "number" }, [String(node.id)]);
  const box = html("button", { class: "box formula" }, [number, ...items]);
  if (node.history && node.rule !== "CONTRADICTION") {
    box.append(
      html("span", { class: "history" }, pieces(`h ≡ ${clipped(node.history.after, 70)}`)),
    );
  }
  box.addEventListener("click", () => actions.select(node.id));
  const ending = node.rule ? `${MARKS[node.rule]} ${node.rule}` : "… not expanded";
  const rule =
    node.children.length > 0
      ? html("button", { class: "rule", title: "Fold or unfold (F)" })
      : html("span", { class: `rule ${node.rule ?? ""}` }, [ending]);
  if (node.children.length > 0) rule.addEventListener("click", () => actions.fold(node.id));
  const kind = node.poised ? "node poised" : "node";
  const element = html("div", { class: kind, id: `node-${node.id}` }, [box, rule]);
  const place = { depth: 0, x: 0, y: 0, width: 0, height: 0, middle: 0 };
  return { node, element, box, rule, size: 0, folded: false, hidden: false, ...place };
}
