// A trace: one strip for each variable, with time running across.

import { clipped, html, svg } from "./dom.js";
import { ticks } from "./geometry.js";

/** Up to this many instants, each point is labelled with its exact value. */
const LABELLED = 12;

/**
 * @param {Data["variables"]} variables
 * @param {Model} model
 */
export function chart(variables, { states, functions }) {
  const width = 370 / states.length;
  const across = (/** @type {number} */ instant) => 15 + width * (instant + 0.5);
  const instants =
    states.length <= LABELLED ? [...states.keys()] : ticks([0, states.length - 1], true);
  const strips = [];
  let top = 0;
  for (const [name, strip] of variables) {
    const values = states.map((state) => state[name]);
    const marks = { truth: truths, number: curve, name: spells }[strip](values, across, width);
    const title = svg("text", { class: "name", x: 6, y: 17 }, [clipped(name, 44)]);
    strips.push(
      svg("g", { class: "own strip", transform: `translate(0 ${top})` }, [title, ...marks]),
    );
    top += strip === "number" ? 98 : 48;
  }
  const time = instants.flatMap((instant) => {
    const x = across(instant);
    return [
      svg("line", { class: "grid", x1: x, y1: 4, x2: x, y2: top }),
      svg("text", { x, y: top + 16, "text-anchor": "middle" }, [String(instant)]),
    ];
  });
  const label = variables.map(
    ([name]) => `${name}: ${states.map((state) => state[name]).join(", ")}`,
  );
  const frame = { viewBox: `0 0 400 ${top + 24}`, role: "img", "aria-label": label.join("; ") };
  const key = variables.some(([, strip]) => strip === "truth") ? " A filled square is true." : "";
  const calls = Object.entries(functions).flatMap(([name, { entries }]) =>
    entries.map(({ instant, args, value }) => {
      const when = instant === undefined ? "" : ` at instant ${instant}`;
      return html("p", { class: "formula" }, [`${name}(${args.join(", ")}) = ${value}${when}`]);
    }),
  );
  return html("figure", {}, [
    svg("svg", frame, [...time, ...strips]),
    ...calls,
    html("figcaption", { class: "quiet" }, [`Instants run across.${key}`]),
  ]);
}

/**
 * @param {string[]} values
 * @param {(instant: number) => number} across
 * @param {number} room
 */
function truths(values, across, room) {
  const width = Math.min(14, 0.7 * room);
  return values.map((value, instant) => {
    const kind = value === "true" ? "point" : "point open";
    return svg("rect", { class: kind, x: across(instant) - width / 2, y: 26, width, height: 14 });
  });
}

/**
 * A box for each spell during which an enum keeps one value.
 * @param {string[]} values
 * @param {(instant: number) => number} across
 * @param {number} room
 */
function spells(values, across, room) {
  const starts = [...values.keys()].filter((instant) => values[instant] !== values[instant - 1]);
  return starts.flatMap((start, at) => {
    const x = across(start) - room / 2;
    const width = room * ((starts[at + 1] ?? values.length) - start);
    const box = svg("rect", { class: "point open", x, y: 24, width, height: 20 }, [
      svg("title", {}, [values[start]]),
    ]);
    const letters = Math.floor(width / 8);
    const place = { x: x + width / 2, y: 39, "text-anchor": "middle", "pointer-events": "none" };
    return letters < 2 ? [box] : [box, svg("text", place, [clipped(values[start], letters)])];
  });
}

/**
 * @param {string[]} values integers and fractions
 * @param {(instant: number) => number} across
 * @param {number} room
 */
function curve(values, across, room) {
  // On a common denominator the heights are right for numbers of any size.
  const fractions = values.map((value) => `${value}/1`.split("/").map(BigInt));
  const common = [...new Set(fractions.map(([, below]) => below))].reduce((a, b) => a * b);
  const scaled = fractions.map(([above, below]) => (above * common) / below);
  const low = scaled.reduce((a, b) => (a < b ? a : b));
  const high = scaled.reduce((a, b) => (a > b ? a : b));
  const height = (/** @type {bigint} */ value) =>
    high === low ? 68 : 88 - Number((400n * (value - low)) / (high - low)) / 10;
  const points = scaled.map((value, instant) => [across(instant), height(value)]);
  const isShort = values.length <= LABELLED;
  const marks = points.flatMap(([x, y], instant) => {
    const value = values[instant];
    const dot = svg("circle", { class: "point", cx: x, cy: y, r: Math.min(4, room / 3) }, [
      svg("title", {}, [value]),
    ]);
    const text = clipped(value, isShort ? Math.floor(room / 8) : 8);
    const isLabelled = isShort || [low, high].some((end) => scaled.indexOf(end) === instant);
    return isLabelled
      ? [dot, svg("text", { x, y: y - 9, "text-anchor": "middle" }, [text])]
      : [dot];
  });
  return [svg("polyline", { class: "curve", points: points.join(" ") }), ...marks];
}
