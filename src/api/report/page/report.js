// The report on each component: its findings, and then a table of its requirements.

import { chart } from "../../../explain/render/page/chart.js";
import { byId, html } from "../../../explain/render/page/dom.js";

/** The plots of so many findings start open. The others are drawn when they are asked for. */
const OPEN_PLOTS = 3;
/** A cell of the table links to at most so many findings. */
const LINKS = 8;

/** One component, with links between its findings and its rows. */
class Section {
  /**
   * @param {Component} component
   * @param {number} number
   */
  constructor(component, number) {
    this.component = component;
    this.id = `component-${number}`;
    this.positions = new Map(component.requirements.map(({ label }, at) => [label, at]));
    this.plots = 0;
  }

  element() {
    const { name, summary, drawing, findings, undecided, notes, example } = this.component;
    const parts = [
      html("h2", {}, [name, " ", html("span", { class: "quiet" }, [summary])]),
      ...notes.map((note) => html("p", { class: "note" }, [note])),
      ...(drawing === null ? [] : [html("div", { class: "drawing" }, parsed(drawing))]),
      ...findings.map((finding, at) => this.card(finding, at)),
    ];
    if (undecided.length > 0) {
      const items = undecided.map(({ wording }) => html("li", {}, [wording]));
      const id = `${this.id}-undecided`;
      parts.push(html("h3", { id }, ["Undecided"]), html("ul", { class: "undecided" }, items));
    }
    parts.push(...this.table());
    if (example) parts.push(plot(example, findings.length === 0));
    return html("section", { id: this.id }, parts);
  }

  /**
   * @param {Finding} finding
   * @param {number} at
   */
  card({ kind, headline, subjects, heading, because, details, plot: trace }, at) {
    /** @type {HTMLElement[]} */
    const parts = [html("h3", {}, [html("b", { class: "kind" }, [kind]), " ", headline])];
    parts.push(this.quotes(subjects));
    const isOwnReason = subjects.length > 1 && String(because) === String(subjects);
    if (because.length > 0 && !isOwnReason) {
      parts.push(html("p", { class: "quiet" }, [heading]), this.quotes(because, "because"));
    }
    if (details.length > 0) parts.push(html("pre", { tabindex: 0 }, [details.join("\n")]));
    if (trace) parts.push(plot(trace, details.length === 0 && this.plots++ < OPEN_PLOTS));
    return html("article", { id: `${this.id}-finding-${at}`, class: `finding ${kind}` }, parts);
  }

  /**
   * @param {string[]} labels
   * @returns {HTMLElement}
   */
  quotes(labels, role = "subjects") {
    const items = labels.flatMap((label) => {
      const at = this.positions.get(label);
      if (at === undefined) return [];
      const { text, sentence } = this.component.requirements[at];
      const link = html("a", { href: `#${this.id}-row-${at}` }, [label]);
      return [html("li", {}, [link, " ", sentence ?? html("code", {}, [text])])];
    });
    return html("ul", { class: role }, items);
  }

  table() {
    const { requirements, findings, undecided, drawing } = this.component;
    if (requirements.length === 0) return [];
    const about = this.links((finding) => finding.subjects);
    const behind = this.links((finding) => finding.because);
    const open = new Set(undecided.map(({ subject }) => subject));
    const rows = requirements.map(({ label, text, sentence }, at) => {
      const words = sentence === null ? [] : [html("p", {}, [sentence])];
      const doubt = html("a", { href: `#${this.id}-undecided`, class: "mark" }, ["undecided"]);
      const marks = [...about[at], ...(open.has(label) ? [doubt] : [])];
      const isPlain = marks.length + behind[at].length === 0;
      return html("tr", { id: `${this.id}-row-${at}`, class: isPlain ? "plain" : "marked" }, [
        html("th", { scope: "row" }, [label]),
        html("td", {}, [...words, html("code", {}, [text])]),
        html("td", { class: "about" }, marks),
        html("td", { class: "behind" }, behind[at]),
      ]);
    });
    const noun = drawing === null ? "Requirement" : "Transition";
    const titles = [noun, "Text", "Findings", "A reason for"];
    const head = titles.map((title) => html("th", { scope: "col" }, [title]));
    const table = html("table", {}, [
      html("thead", {}, [html("tr", {}, head)]),
      html("tbody", {}, rows),
    ]);
    const filter = html("input", { type: "checkbox" });
    filter.addEventListener("change", () => table.classList.toggle("filtered", filter.checked));
    const control = html("label", { class: "quiet" }, [filter, " only those in a finding"]);
    return [html("h3", {}, [`${noun}s `, ...(findings.length > 0 ? [control] : [])]), table];
  }

  /**
   * By requirement: links to the findings that name it.
   * @param {(finding: Finding) => string[]} named
   */
  links(named) {
    /** @type {number[][]} */
    const lists = this.component.requirements.map(() => []);
    for (const [at, finding] of this.component.findings.entries()) {
      for (const label of named(finding)) lists[this.positions.get(label) ?? -1]?.push(at);
    }
    return lists.map((list) => {
      const links = list.slice(0, LINKS).map((at) => {
        const { kind, headline } = this.component.findings[at];
        const href = `#${this.id}-finding-${at}`;
        return html("a", { href, class: "mark", title: headline }, [kind]);
      });
      return list.length > LINKS ? [...links, `and ${list.length - LINKS} more`] : links;
    });
  }
}

/**
 * @param {TracePlot} trace
 * @param {boolean} isOpen
 * @returns {HTMLElement}
 */
function plot({ caption, variables, model }, isOpen) {
  const details = html("details", {}, [html("summary", {}, [caption])]);
  const draw = () => details.append(chart(variables, model));
  if (isOpen) {
    details.open = true;
    draw();
  } else {
    details.addEventListener("toggle", draw, { once: true });
  }
  return details;
}

/** @param {string} drawing */
function parsed(drawing) {
  return [...new DOMParser().parseFromString(drawing, "text/html").body.children];
}

/** @param {Analysis} analysis */
function report({ result, components }) {
  const names = components.map(({ name }) => name).join(", ");
  document.title = `${result}: ${names}`;
  byId("verdict").textContent = result;
  const sections = components.map((component, number) => new Section(component, number));
  if (sections.length > 1) {
    for (const { id, component } of sections) {
      const count = component.findings.length;
      byId("contents").append(html("a", { href: `#${id}` }, [`${component.name} (${count})`]));
    }
  } else {
    byId("conclusion").textContent = names;
  }
  byId("components").append(...sections.map((section) => section.element()));
}

report(JSON.parse(byId("data").textContent ?? ""));
