// What there is to say about one node.

import { html, pieces } from "./dom.js";
import { plot } from "./plot.js";

/** @type {Record<string, string>} */
const MEANINGS = {
  DISJUNCTION: "One child for each side.",
  CONJUNCTION: "All the parts must hold.",
  UNTIL: "Either the goal holds now, or the condition does and the whole is postponed.",
  RELEASE: "The right side holds now. Either the left releases it, or it goes on.",
  SINCE: "Either the right side holds now, or the left does and the whole held an instant ago.",
  TRIGGERED: "The right side holds now. Either the left does too, or the whole held before.",
  FORECAST: "The next instant may look back at this formula. Brackets note that it holds.",
  YESTERDAY: "The instant before did not provide what this one asks of it.",
  STEP: "No termination rule ends the branch, so time advances.",
  EMPTY: "The constraints along the branch have a solution that needs no next instant.",
  CONTRADICTION: "These cannot all hold.",
  PRUNE: "Whatever can follow this node could have followed that one.",
};

/**
 * @param {Data} data
 * @param {TableauNode} node
 * @param {boolean} isPending whether its rule is still to be applied
 * @returns {HTMLElement[]}
 */
export function describe(data, node, isPending) {
  const status = `${node.poised ? "poised " : ""}at instant ${node.instant}`;
  /** @type {HTMLElement[]} */
  const parts = [
    html("h2", {}, [`Node ${node.id} `, html("span", { class: "quiet" }, [status])]),
    formula(`{${node.label.join(", ")}}`),
  ];
  if (isPending) return [...parts, html("p", { class: "quiet" }, ["Its rule comes later."])];
  const meaning = node.rule ? MEANINGS[node.rule] : "The construction ended first.";
  parts.push(
    html("div", { class: `account ${node.rule ?? ""}` }, data.accounts[node.id].map(formula)),
    html("p", { class: "quiet" }, [meaning]),
  );
  if (!node.history) return parts;
  const { before, after, cases } = node.history;
  const flag = html("span", { class: "quiet" }, [
    before.includes("ℓ") ? "ℓ: there is a next instant" : "",
  ]);
  parts.push(html("h3", {}, ["History ", flag]), formula(before));
  if (after !== before) parts.push(formula(`≡ ${after}`));
  if (cases.length > 0 && data.plots.axes.length > 0) parts.push(plot(data.plots, node));
  if (cases.every((working) => working.steps.length === 0)) return parts;
  return [
    ...parts,
    html("h3", {}, ["Elimination"]),
    ...cases.map((working, at) => worked(working, cases.length > 1 ? `Case ${at + 1}:` : "From")),
  ];
}

/** @param {string} text */
function formula(text) {
  return html("p", { class: "formula" }, pieces(text));
}

/**
 * @param {Working} working
 * @param {string} title
 */
function worked({ before, steps, after }, title) {
  const items = steps.map((step) => html("li", {}, pieces(step.text)));
  return html("div", { class: "working formula" }, [
    html("p", {}, [html("b", {}, [title]), " ", ...pieces(before)]),
    html("ol", {}, items),
    html("p", {}, [html("b", {}, ["gives"]), " ", ...pieces(after)]),
  ]);
}
