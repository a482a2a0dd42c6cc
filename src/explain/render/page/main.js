// The state of the page: how far the tree is built, and which node is selected.

import { chart } from "./chart.js";
import { byId, clipped, html, pieces } from "./dom.js";
import { describe } from "./panel.js";
import { Drawing } from "./tree.js";

/** @param {Data} data */
function present(data) {
  document.title = `${data.result}: ${clipped(data.definitions[0]?.formula ?? "tableau", 60)}`;
  byId("verdict").textContent = data.result;
  byId("conclusion").textContent = data.conclusion;
  for (const { name, formula } of data.definitions) {
    byId("definitions").append(html("li", {}, [html("b", {}, [name]), " := ", ...pieces(formula)]));
  }
  if (data.model) {
    byId("trace").append(html("h2", {}, ["The trace"]), chart(data.variables, data.model));
    byId("trace").hidden = false;
  }
  if (data.nodes.length > 0) explore(data);
  else document.querySelector("main")?.remove();
}

/** @param {Data} data */
function explore(data) {
  const { nodes } = data;
  // Nodes are numbered in the order of construction, so a step is the node whose rule it applies.
  const lastStep = nodes.findLast((node) => node.rule !== null || node.poised)?.id ?? 0;
  const having = (/** @type {string} */ rule) => nodes.find((node) => node.rule === rule)?.id;
  let [step, selected] = [lastStep, 0];

  /** @param {number} id */
  function select(id) {
    selected = id;
    const folded = drawing.above(id).filter((drawn) => drawn.folded);
    for (const drawn of folded) drawn.folded = false;
    if (folded.length > 0) drawing.arrange();
    drawing.show(step, selected);
    drawing.reveal(id);
    const node = nodes[id];
    byId("panel").replaceChildren(...describe(data, node, id > step && node.rule !== null));
    // The trace leads where it is the point, and otherwise follows the node.
    byId("panel")[node.rule === "EMPTY" ? "before" : "after"](byId("trace"));
    byId("progress").textContent = `step ${step + 1} of ${lastStep + 1}`;
    const ends = { first: 0, back: 0, forward: lastStep, last: lastStep };
    for (const [button, end] of Object.entries(ends)) {
      byId(button).setAttribute("aria-disabled", String(step === end));
    }
  }

  /** @param {number} id */
  function fold(id) {
    drawing.all[id].folded = !drawing.all[id].folded && nodes[id].children.length > 0;
    drawing.arrange();
    select(id);
  }

  /** @param {number} wanted */
  function build(wanted) {
    step = Math.min(lastStep, Math.max(0, wanted));
    select(step);
  }

  /** @param {number} direction */
  function move(direction) {
    const visible = drawing.all.filter((drawn) => drawing.isVisible(drawn, step));
    select(visible[visible.indexOf(drawing.all[selected]) + direction]?.node.id ?? selected);
  }

  /** @param {number} factor */
  function zoom(factor) {
    drawing.zoom(drawing.scale * factor);
    drawing.reveal(selected);
  }

  /** @type {{ button?: string, keys: string[], act(): void }[]} */
  const commands = [
    { button: "first", keys: ["Home"], act: () => build(0) },
    // A presenter's remote sends the page keys.
    { button: "back", keys: ["ArrowLeft", "PageUp"], act: () => build(step - 1) },
    { button: "forward", keys: ["ArrowRight", "PageDown"], act: () => build(step + 1) },
    { button: "last", keys: ["End"], act: () => build(lastStep) },
    { button: "smaller", keys: ["-"], act: () => zoom(1 / 1.2) },
    { button: "larger", keys: ["+", "="], act: () => zoom(1.2) },
    { keys: ["ArrowUp"], act: () => move(-1) },
    { keys: ["ArrowDown"], act: () => move(1) },
    { keys: ["f", "F"], act: () => fold(selected) },
    { keys: ["a", "A"], act: () => select(nodes[selected].prune?.ancestor ?? selected) },
  ];
  for (const { button, act } of commands) {
    if (button) byId(button).addEventListener("click", act);
  }
  document.addEventListener("keydown", (event) => {
    const isTheirs = event.target instanceof HTMLSelectElement;
    if (isTheirs || event.ctrlKey || event.metaKey || event.altKey) return;
    const command = commands.find(({ keys }) => keys.includes(event.key));
    if (command) event.preventDefault();
    command?.act();
  });

  const drawing = new Drawing(nodes, { select, fold });
  drawing.arrange();
  drawing.fit();
  select(having("EMPTY") ?? having("PRUNE") ?? lastStep);
  // A phone changes its height whenever it scrolls.
  let width = window.innerWidth;
  window.addEventListener("resize", () => {
    if (width === window.innerWidth) return;
    width = window.innerWidth;
    drawing.arrange();
    drawing.fit();
    select(selected);
  });
}

present(JSON.parse(byId("data").textContent ?? ""));
