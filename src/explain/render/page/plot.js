// A history constraint on two axes: a region for reals, lattice points for integers, and stretches
// of lines for one of each. With a single variable there is only the horizontal axis.

import { clipped, html, svg } from "./dom.js";
import { holds, level, lineOf, multiples, polygon, segment, ticks, viewOf } from "./geometry.js";

/** The place on the screen of each end of the horizontal axis. */
const ACROSS = [52, 390];
/** Beyond this, floating point no longer tells neighbouring integers apart. */
const LARGEST = 1e14;

/** The axes that the reader chose last. They stay from node to node. */
const chosenAxes = [0, 1];

/**
 * @typedef {object} Scene
 * @property {View} view
 * @property {number[]} axes
 * @property {boolean[]} integer
 * @property {(point: Point) => Point} place
 */

/**
 * The plot of a poised node's history, over that of the ancestor that prunes it.
 * @param {Plots} plots
 * @param {TableauNode} node
 */
export function plot(plots, node) {
  const figure = html("figure", { id: "plot" });
  const axes = () => chosenAxes.slice(0, plots.axes.length);
  const drawing = html("div");
  const draw = () => drawing.replaceChildren(...picture(plots, node, axes()));
  const menus = axes().map((_, side) => {
    const options = plots.axes.map(({ name }) => html("option", {}, [name]));
    return html("select", { id: ["across", "up"][side] }, options);
  });
  const showChoice = () => menus.forEach((menu, side) => (menu.selectedIndex = chosenAxes[side]));
  menus.forEach((menu, side) => {
    menu.addEventListener("change", () => {
      if (chosenAxes[1 - side] === menu.selectedIndex) chosenAxes[1 - side] = chosenAxes[side];
      chosenAxes[side] = menu.selectedIndex;
      showChoice();
      draw();
    });
    if (menus.length > 1) figure.append(html("label", {}, [["across ", "up "][side], menu]));
  });
  showChoice();
  draw();
  figure.append(drawing);
  return figure;
}

/**
 * @param {Plots} plots
 * @param {number} id
 * @param {number[]} axes
 */
function casesOf(plots, id, axes) {
  const { reads, regions } = plots.histories[plots.nodes[id]];
  const region = regions[reads.filter((axis) => axes.includes(axis)).join(",")];
  return region?.map((rows) => rows.map((row) => lineOf(row, axes)));
}

/**
 * @param {Plots} plots
 * @param {TableauNode} node
 * @param {number[]} axes
 * @returns {Element[]}
 */
function picture(plots, node, axes) {
  const apology = (/** @type {string} */ text) => [html("p", { class: "quiet" }, [text])];
  const own = casesOf(plots, node.id, axes);
  const ancestor = node.prune ? casesOf(plots, node.prune.ancestor, axes) : [];
  if (!own || !ancestor) return apology("There was no time to project the history onto these.");
  const integer = axes.map((axis) => plots.axes[axis].integer);
  const { view, partial } = viewOf([...own, ...ancestor], integer);
  const isLegible = (/** @type {Point} */ [low, high]) =>
    Math.max(-low, high) < LARGEST * Math.min(1, high - low);
  if (!view.every(isLegible)) return apology("These numbers are too large to plot.");

  const up = axes.length > 1 ? [212, 24] : [44, 12];
  /** @type {(side: number, ends: number[], point: Point) => number} */
  const scaled = (side, ends, point) =>
    ends[0] +
    ((ends[1] - ends[0]) * (point[side] - view[side][0])) / (view[side][1] - view[side][0]);
  /** @type {Scene} */
  const scene = { view, axes, integer, place: (at) => [scaled(0, ACROSS, at), scaled(1, up, at)] };
  const hatch = { id: "hatch", width: 9, height: 9, patternUnits: "userSpaceOnUse" };
  const label = `The history of node ${node.id}: ${node.history?.after}`;
  const image = svg("svg", { viewBox: `0 0 400 ${up[0] + 38}`, role: "img", "aria-label": label }, [
    svg("pattern", { ...hatch, patternTransform: "rotate(45)" }, [
      svg("line", { x1: 1, y1: 0, x2: 1, y2: 9 }),
    ]),
    ...grid(scene),
    svg("g", { class: "ancestor" }, layer(ancestor, scene, true)),
    svg("g", { class: "own" }, layer(own, scene, false)),
    ...axes.map((axis, side) => {
      const at = side
        ? { x: 6, y: 16, "text-anchor": "start" }
        : { x: ACROSS[1], y: up[0] + 33, "text-anchor": "end" };
      return svg("text", { class: "name", ...at }, [clipped(plots.axes[axis].name, 40)]);
    }),
  ]);
  const isLattice = integer.every(Boolean);
  const notes = [
    `${isLattice ? "Large dots" : "Solid"}: the values that instant ${node.instant + 1} can have.`,
    node.prune && `${isLattice ? "Squares" : "Hatched"}: node ${node.prune.ancestor}.`,
    !isLattice && "Dashed edges and hollow ends are left out.",
    partial && "This is only a part.",
  ];
  return [image, html("figcaption", { class: "quiet" }, [notes.filter(Boolean).join(" ")])];
}

/**
 * @param {Scene} scene
 * @param {string} kind
 * @param {Point[]} ends
 */
function stroke({ place }, kind, ends) {
  const [[x1, y1], [x2, y2]] = ends.map(place);
  return svg("line", { class: kind, x1, y1, x2, y2 });
}

/** @param {Scene} scene */
function grid(scene) {
  const { view, axes, integer, place } = scene;
  const marks = axes.flatMap((_, side) =>
    ticks(view[side], integer[side]).flatMap((value) => {
      /** @type {Point[]} */
      const ends = view[1 - side].map((other) => (side ? [other, value] : [value, other]));
      const [x, y] = place(ends[0]);
      const at = side
        ? { x: x - 5, y: y + 5, "text-anchor": "end" }
        : { x, y: y + 17, "text-anchor": "middle" };
      const text = svg("text", at, [String(Number(value.toPrecision(14)))]);
      return [stroke(scene, value === 0 ? "zero" : "grid", ends), text];
    }),
  );
  if (axes.length === 1)
    marks.push(
      stroke(
        scene,
        "zero",
        view[0].map((x) => [x, 0]),
      ),
    );
  const dots = integer.every(Boolean) ? latticeOf(scene).map(place) : [];
  return [...marks, ...dots.map(([cx, cy]) => svg("circle", { class: "lattice", cx, cy, r: 1.2 }))];
}

/**
 * @param {Scene} scene
 * @returns {Point[]}
 */
function latticeOf({ view, axes }) {
  const rows = axes.length > 1 ? multiples(view[1], 1) : [0];
  return multiples(view[0], 1).flatMap((x) => rows.map((y) => /** @type {Point} */ ([x, y])));
}

/**
 * @param {Line[][]} cases
 * @param {Scene} scene
 * @param {boolean} isAncestor
 */
function layer(cases, scene, isAncestor) {
  const { view, axes, integer, place } = scene;
  /** @type {(point: Point, open?: boolean, size?: number) => SVGElement} */
  const dot = (point, open = false, size = 4.5) => {
    const [x, y] = place(point);
    const [kind, half] = [open ? "point open" : "point", 1.5 * size];
    return isAncestor
      ? svg("rect", { class: kind, x: x - half, y: y - half, width: 2 * half, height: 2 * half })
      : svg("circle", { class: kind, cx: x, cy: y, r: size });
  };
  /** @type {(line: Line, point: Point) => boolean} */
  const admits = ({ row }, point) => !row || holds(row, (axis) => point[axes.indexOf(axis)]);
  if (integer.every(Boolean)) {
    const [[x0, y0], [x1, y1]] = [place([0, 0]), place([1, 1])];
    const size = Math.min(4.5, 0.28 * (x1 - x0), axes.length > 1 ? 0.28 * (y0 - y1) : Infinity);
    return latticeOf(scene)
      .filter((point) => cases.some((lines) => lines.every((line) => admits(line, point))))
      .map((point) => dot(point, false, size));
  }
  // No constraint mixes the two sorts, so each integer value keeps or loses a whole case.
  const side = integer.indexOf(true);
  const slices = (/** @type {Line[]} */ lines) => {
    if (side < 0) return [axes.length > 1 ? lines : [level(1, 0), ...lines]];
    const isReal = (/** @type {Line} */ line) => line.normal[side] === 0;
    return multiples(view[side], 1)
      .filter((value) => lines.every((line) => isReal(line) || admits(line, [value, value])))
      .map((value) => [level(side, value), ...lines.filter(isReal)]);
  };
  const [areas, marks] = [svg("g", { class: "areas" }), svg("g")];
  for (const lines of cases.flatMap(slices)) {
    const equality = lines.find((line) => line.relation === "=");
    if (equality) {
      marks.append(...stretch(equality, lines, scene, dot));
      continue;
    }
    areas.append(svg("polygon", { points: polygon(lines, view).map(place).join(" ") }));
    for (const line of lines) {
      const ends = segment(line, lines, view)?.map((end) => end.point);
      if (ends) marks.append(stroke(scene, line.relation === "<=" ? "side" : "side strict", ends));
    }
  }
  return [areas, marks];
}

/**
 * A case that lies on one line, with its ends and its holes.
 * @param {Line} equality
 * @param {Line[]} lines
 * @param {Scene} scene
 * @param {(point: Point, open: boolean) => SVGElement} dot
 */
function stretch(equality, lines, scene, dot) {
  const ends = segment(equality, lines, scene.view);
  if (!ends) return [];
  const holes = lines
    .filter((line) => line.relation === "!=")
    .flatMap((line) => segment(line, lines, scene.view)?.slice(0, 1) ?? []);
  return [
    stroke(scene, "stretch", [ends[0].point, ends[1].point]),
    ...ends.flatMap(({ point, by }) => (by ? [dot(point, by.relation === "<")] : [])),
    ...holes.map(({ point }) => dot(point, true)),
  ];
}
